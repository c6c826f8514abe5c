"""The LED parts and their limits, as one table. Every time is in nanoseconds."""

from collections import OrderedDict

TYPE_CHECKING = False
if TYPE_CHECKING:
    # (minimum, maximum); None where the datasheet sets no maximum.
    Span = tuple[int, int | None]

US = 1000


class Part:
    """One datasheet's limits, with what measured silicon adds to them."""

    def __init__(
        self,
        id: "str",
        title: "str",
        order: "str",
        bit: "tuple[Span, Span, Span, Span, Span]",
        reset: "int",
        latch: "int" = 64 * US,
        frame_end: "int" = 44 * US,
        marginal: "tuple[int, int]" = (450, 550),
        threshold: "int" = 525,
        delay_typical: "int | None" = None,
        delay_max: "int | None" = None,
        rated_ma: "int | None" = None,
    ) -> None:
        self.id = id
        self.title = title
        self.order = order
        self.t0h, self.t0l, self.t1h, self.t1l, self.period = bit
        self.reset = reset
        # A reset shorter than `reset` is only a warning from this length up.
        self.latch = latch
        # A low this long ends a frame.
        self.frame_end = frame_end
        # A high in this span may be read either way.
        self.marginal = marginal
        # A longer high is a 1.
        self.threshold = threshold
        self.delay_typical = delay_typical
        self.delay_max = delay_max
        self.rated_ma = rated_ma
        # Only the SK6112 family has a current rating that the protocol can read and scale.
        self.gen2 = rated_ma is not None


# fmt: off
#           T0H         T0L          T1H          T1L          period
_ANY     = ((150, 450), (750, None), (450, 1000), (200, None), (650, None))
_MINI    = ((150, 450), (750, 1050), (450, 750),  (450, 750),  (650, 1850))
_RECENT  = ((200, 400), (800, None), (650, 1000), (200, None), (1200, None))
_EC3210R = ((250, 350), (850, 950),  (850, 950),  (250, 350),  (1200, None))
_WS2812B = ((250, 550), (700, 1000), (650, 950),  (300, 600),  (650, 1850))

# The generic parts take the 55 us reset of rpi_ws281x, which first-generation dies latch on.
# The WS2812B's threshold is its longest legal zero; 525 ns would misread that one.
PARTS = OrderedDict((part.id, part) for part in (
    Part("sk6812", "any SK6812, RGB", "GRB", _ANY, 80 * US, latch=55 * US,
         delay_typical=100, delay_max=500),
    Part("sk6812rgbw", "any SK6812, RGBW", "GRBW", _ANY, 80 * US, latch=55 * US,
         delay_typical=100, delay_max=500),
    Part("sk6812mini", "SK6812MINI", "GRB", _MINI, 80 * US, delay_max=500),
    Part("sk6812-ws-rv", "SK6812-WS-RV, three white dies", "WWW", _RECENT, 200 * US,
         delay_typical=100),
    Part("sk6812-ec3210r", "SK6812-EC3210R", "GRB", _EC3210R, 200 * US, delay_typical=100),
    Part("skc6812rgbx", "SKC6812RGBX; W is white, yellow or amber", "GRBW", _RECENT, 200 * US,
         delay_typical=100),
    Part("sk6112", "SK6112, ARGB Gen2, 12 mA", "GRB", _RECENT, 200 * US, latch=200 * US,
         frame_end=100 * US, marginal=(450, 625), delay_max=80, rated_ma=12),
    Part("sk6105", "SK6105, ARGB Gen2, 5 mA", "GRB", _RECENT, 200 * US, latch=200 * US,
         frame_end=100 * US, marginal=(450, 625), delay_max=80, rated_ma=5),
    Part("ws2812b", "WS2812B", "GRB", _WS2812B, 50 * US, latch=50 * US,
         marginal=(550, 650), threshold=550),
))
# fmt: on
