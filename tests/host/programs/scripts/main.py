import oximeter

oximeter.start()
oximeter.measure()
