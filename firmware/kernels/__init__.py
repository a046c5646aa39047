"""Integer kernels in the viper subset: the source of truth. See docs/kernels.md."""
