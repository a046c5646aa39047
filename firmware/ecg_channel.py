"""From the ADC to the ECG pipeline."""

from .drivers.adc_sampler import AdcSampler
from .hardware import PioTicker, TimerTicker, open_adc
from .pipeline import Pipeline
from .timing_channel import TimingChannel


class EcgChannel:
    """Samples on a timer and processes what has gathered at each poll."""

    def __init__(self, config: dict, pipeline: Pipeline, timing: "TimingChannel | None") -> None:
        setup = config["channels"]["ecg"]
        adc = open_adc(config["port"], config["adc"]["pin"])
        self._shift = 16 - config["adc"]["bits"]
        self._sampler = AdcSampler(adc, setup["fs_hz"], config["adc"]["bits"])
        ticker = PioTicker if config["port"] == "rp2" else TimerTicker
        self._ticker = ticker(setup["fs_hz"], self._sampler.tick)
        self._pipeline = pipeline
        self._timing = timing

    def start(self) -> None:
        """Begin sampling."""
        self._sampler.clear()
        self._ticker.start()

    def stop(self) -> None:
        """End sampling."""
        self._ticker.stop()

    def poll(self) -> None:
        """Process the waiting samples; after a stall there are several blocks of them."""
        sampler = self._sampler
        pipeline = self._pipeline
        count = pipeline.capacity
        while count == pipeline.capacity:
            count = sampler.read(pipeline.lanes[0])
            if not count:
                return
            lost = sampler.lost()
            if lost:
                pipeline.skip(lost)
            pipeline.run(count, 2, self._shift, sampler.clock_us())
            if self._timing:
                self._timing.note(pipeline, count, sampler.clock_us())
