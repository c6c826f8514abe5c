"""The bit timing of real drivers, and a healthy one for each part."""

from ledprobe.generate.scenario import US, Driver
from sk6812.core.parts import Part

DRIVERS = {
    "adafruit-avr": Driver(312, 938, 812, 438, 300 * US),
    "esp-idf": Driver(300, 900, 600, 600, 280 * US),
    "esphome": Driver(300, 900, 600, 600),
    "fastled": Driver(300, 900, 900, 300, 80 * US),
    "fastled-3.10.3": Driver(300, 900, 600, 600),
    "micropython": Driver(400, 850, 800, 450),
    "neopixelbus": Driver(400, 850, 800, 450, 80 * US),
    "pico": Driver(375, 875, 750, 500),
    "rpi-ws281x": Driver(417, 833, 833, 417, 55 * US),
    "sk6812-dout": Driver(287, 963, 612, 638),
    "spi-2.4mhz": Driver(417, 833, 833, 417),
    "zephyr": Driver(250, 1750, 750, 1250),
}

# Inside every datasheet but those of the parts below.
_USUAL = Driver(300, 950, 750, 500)
_BY_PART = {
    "sk6812mini": Driver(300, 950, 700, 550),
    "sk6812-ec3210r": Driver(300, 900, 900, 300),
    "sk6112": Driver(300, 950, 850, 400),
    "sk6105": Driver(300, 950, 850, 400),
    "ws2812b": Driver(400, 850, 800, 450),
}


def healthy_driver(part: Part) -> Driver:
    return _BY_PART.get(part.id, _USUAL)
