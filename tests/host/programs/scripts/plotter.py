import oximeter

oximeter.start()
for ir, red in oximeter.samples():
    print(ir, red)
