"""The bit timing of real drivers, and a healthy one for each part."""

from ledprobe.generate.scenario import US, Driver
from sk6812.engine.parts import Part

_Span = tuple[int, int | None]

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
    # Settings for the relatives.
    "esp-idf-400khz": Driver(500, 2000, 1200, 1300, 50 * US),
    "esphome-apa106": Driver(350, 1360, 1360, 350),
    "fastled-400khz": Driver(500, 2000, 1200, 1300, 280 * US),
    "fastled-ws2812b-v5": Driver(225, 1000, 580, 645, 280 * US),
    "fastled-ws2815": Driver(250, 1640, 1340, 550),
    "neopixelbus-tm1814": Driver(360, 890, 720, 530, 200 * US),
    "neopixelbus-ws2805": Driver(300, 790, 790, 300, 300 * US),
    "wled-400khz": Driver(800, 1700, 1600, 900, 50 * US),
}

# Stored scenarios rely on these. Any other part's timing is worked out from its limits.
_BY_PART = {
    **dict.fromkeys(
        ("sk6812", "sk6812rgbw", "sk6812-ws-rv", "skc6812rgbx"), Driver(300, 950, 750, 500)
    ),
    "sk6812mini": Driver(300, 950, 700, 550),
    "sk6812-ec3210r": Driver(300, 900, 900, 300),
    **dict.fromkeys(("sk6112", "sk6105"), Driver(300, 950, 850, 400)),
    **dict.fromkeys(("ws2812b", "ws2812b-2014"), Driver(400, 850, 800, 450)),
}

_USUAL_PERIODS = (1250, 2500)  # 800 and 400 kHz
_PERIOD_MARGIN = 60  # by which a usual period must clear the limits to be chosen
_SHORTEST_LOW = 200  # where a datasheet asks for less, or for nothing


def healthy_driver(part: Part) -> Driver:
    """Timing well inside the part's limits, with one period for both bits if they allow it."""
    if part.id in _BY_PART:
        return _BY_PART[part.id]
    limits = part.limits
    zero, one = (limits.t0h, limits.t0l), (limits.t1h, limits.t1l)
    zero_periods, one_periods = _periods(*zero), _periods(*one)
    least, most = shared = _overlap(zero_periods, one_periods, limits.period)
    if most is None or least <= most:
        zero_periods = one_periods = shared
    t0h, t0l = _split(_period_within(_overlap(zero_periods, limits.period)), *zero)
    t1h, t1l = _split(_period_within(_overlap(one_periods, limits.period)), *one)
    return Driver(t0h, t0l, t1h, t1l, healthy_reset(part))


def healthy_reset(part: Part) -> int:
    return max(300 * US, part.reset + 20 * US)


def _overlap(*spans: _Span) -> _Span:
    maximums = [most for _, most in spans if most is not None]
    return max(least for least, _ in spans), min(maximums, default=None)


def _least_low(low: _Span) -> int:
    return low[0] if low[1] else max(low[0], _SHORTEST_LOW)


def _periods(high: _Span, low: _Span) -> _Span:
    """The periods that a bit with these limits can have."""
    return high[0] + _least_low(low), high[1] + low[1] if high[1] and low[1] else None


def _period_within(periods: _Span) -> int:
    least, most = periods
    if most is None:
        return max(_USUAL_PERIODS[0], least + 2 * _PERIOD_MARGIN)
    for usual in _USUAL_PERIODS:
        if least + _PERIOD_MARGIN <= usual <= most - _PERIOD_MARGIN:
            return usual
    return (least + most) // 2


def _split(period: int, high: _Span, low: _Span) -> tuple[int, int]:
    """The high in the middle of those that leave a legal low, and that low."""
    leaving_a_low = (period - low[1] if low[1] else 0, period - _least_low(low))
    least, most = _overlap(high, leaving_a_low)
    middle = (least + (most or least)) // 2
    return middle, period - middle
