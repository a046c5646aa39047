"""The Bokeh plots. Names from files stand in the HTML round a plot, where nothing reads TeX."""
