"""The LED parts and their limits, as one table. Every time is in nanoseconds."""

from collections import OrderedDict, namedtuple

from .clock import US
from .dies import DIES
from .layout import WordLayout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .dies import Die

    # (minimum, maximum); None where the datasheet sets no maximum.
    Span = tuple[int, int | None]

# A family shares a protocol, and so a sigrok decoder.
SK6812, SK6112 = "sk6812", "sk6112"

# Where a part's limits come from.
DATASHEET, MEASURED, SECOND_HAND, GIVEN = "datasheet", "measured", "second-hand", "given"

NO_LIMIT = (0, None)

# A Span for each width of a bit. For a part that rests high, "high" is the active level.
BitLimits = namedtuple("BitLimits", "t0h t0l t1h t1l period")

# The quickest SK6812 die latches after this. A low this long may be meant as a reset, and it
# ends a frame for every part whose dies are not known.
LONG_LOW_NS = DIES["sk6812-gen1"].latch
# No datasheet of an 8-bit part asks for a longer reset, so drivers wait this long on purpose.
USUAL_RESET_NS = 300 * US


def threshold_between(limits: "BitLimits") -> "tuple[int, tuple[int, int]]":
    """The threshold and the marginal band of a part whose die nobody has measured.

    The threshold is midway between the longest zero and the shortest one, and the band is the
    middle half of that span: for 380 and 580 ns, 480 ns and 430 to 530 ns.
    """
    zero, one = limits.t0h[1], limits.t1h[0]
    quarter = (one - zero) // 4
    return (zero + one) // 2, (zero + quarter, one - quarter)


class Part:
    """What a user can buy: one datasheet's limits, with what measured dies add to them."""

    def __init__(
        self,
        id: "str",
        title: "str",
        layout: "WordLayout",
        limits: "BitLimits",
        reset: "int",
        source: "str" = SECOND_HAND,
        family: "str" = SK6812,
        latch: "int | None" = None,
        frame_end: "int | None" = None,
        threshold: "int | None" = None,
        marginal: "tuple[int, int] | None" = None,
        dies: "tuple[Die, ...]" = (),
        older_die: "Die | None" = None,
        delay_typical: "int | None" = None,
        delay_max: "int | None" = None,
        rated_ma: "int | None" = None,
        longest_high: "int | None" = None,
        rests_high: "bool" = False,
        reported_short_one: "int | None" = None,
    ) -> None:
        self.id = id
        self.title = title
        self.layout = layout
        self.limits = limits
        self.source = source
        self.family = family
        self.set_reset(reset, latch, frame_end)
        midway, middle_half = threshold_between(limits)
        # A longer high is a 1.
        self.threshold = threshold or midway
        # A high in this span may be read either way.
        self.marginal = marginal or middle_half
        # The measured dies that the name stands for, the usual one first. All must work.
        self.dies = dies
        # A die that was once sold under the same name: its failing is a warning.
        self.older_die = older_die
        # From DIN to DOUT.
        self.delay_typical = delay_typical
        self.delay_max = delay_max
        # The current of each colour that an SK6112 reads back.
        self.rated_ma = rated_ma
        # Where a longer high is a command, and no longer a stretched one.
        self.longest_high = longest_high
        self.rests_high = rests_high
        # 1-bits up to this long are legal, but have failed in public reports.
        self.reported_short_one = reported_short_one
        # The user's limits for SK6112's long pulses, by their names in `--timing`.
        self.exchange_limits = {}  # type: dict[str, Span]

    def set_reset(
        self, reset: "int", latch: "int | None" = None, frame_end: "int | None" = None
    ) -> None:
        self.reset = reset
        # A reset shorter than `reset` is only a warning from this length up.
        self.latch = latch or reset
        # A low this long ends a frame: the quickest die that is sold under this name latches.
        self.frame_end = frame_end or min(LONG_LOW_NS, reset)

    def forget_dies(self) -> None:
        """The user's own figures say that the LEDs hold some other die."""
        if self.dies:
            self.dies, self.older_die = (), None
            self.set_reset(self.reset, self.latch)

    @property
    def order(self) -> str:
        return self.layout.order


GRB, GRBW, RGB = WordLayout("GRB"), WordLayout("GRBW"), WordLayout("RGB")

# fmt: off
#                     T0H         T0L           T1H           T1L           period
_ANY      = BitLimits((150, 450), (750, None),  (450, 1000),  (200, None),  (650, None))
_MINI     = BitLimits((150, 450), (750, 1050),  (450, 750),   (450, 750),   (650, 1850))
_RECENT   = BitLimits((200, 400), (800, None),  (650, 1000),  (200, None),  (1200, None))
_EC3210R  = BitLimits((250, 350), (850, 950),   (850, 950),   (250, 350),   (1200, None))
# What either WS2812B datasheet allows, but for zeros that today's dies would misread. No measured
# die minds a longer low.
_WS2812B  = BitLimits((220, 458), (580, None),  (580, 1000),  (300, None),  NO_LIMIT)
_WS_2014  = BitLimits((250, 550), (700, 1000),  (650, 950),   (300, 600),   (650, 1850))
_WS_V5    = BitLimits((220, 380), (580, 1000),  (580, 1000),  (580, 1000),  NO_LIMIT)
_WS_400   = BitLimits((350, 650), (1850, 2150), (1050, 1350), (1150, 1450), NO_LIMIT)
# What either of the WS2811's sheets for 800 kHz allows.
_WS2811   = BitLimits((220, 380), (580, 1600),  (580, 1600),  (220, 1000),  NO_LIMIT)
_WS2813   = BitLimits((220, 450), (300, None),  (580, 1600),  (220, None),  NO_LIMIT)
_WS2815   = BitLimits((220, 380), (580, 5000),  (580, 1600),  (220, 5000),  NO_LIMIT)
_WS2816   = BitLimits((200, 320), (800, 1200),  (520, 800),   (480, 1000),  NO_LIMIT)
# Only nominal widths are known; these add the 150 ns that its relatives allow.
_UCS8903  = BitLimits((250, 550), (700, 1000),  (650, 950),   (300, 600),   NO_LIMIT)
_APA106   = BitLimits((200, 500), (1210, 1510), (1210, 1510), (200, 500),   NO_LIMIT)
_SM16703  = BitLimits((200, 400), (800, None),  (800, 1000),  (200, None),  NO_LIMIT)
_UCS1903  = BitLimits((350, 650), (1850, 2150), (1850, 2150), (350, 650),   NO_LIMIT)
_TM1809   = BitLimits((300, 390), NO_LIMIT,     (650, 1000),  NO_LIMIT,     NO_LIMIT)
_TM1814   = BitLimits((310, 410), NO_LIMIT,     (650, 1000),  NO_LIMIT,     NO_LIMIT)
# fmt: on


def _sk6812(
    id: "str",
    title: "str",
    layout: "WordLayout",
    limits: "BitLimits",
    reset: "int",
    latch: "int" = DIES["sk6812-gen3"].latch,
    delay_typical: "int | None" = 100,
    delay_max: "int | None" = None,
) -> Part:
    """The dies switch between 458 and 500 ns; the band adds a margin to that."""
    return Part(
        id,
        title,
        layout,
        limits,
        reset,
        DATASHEET,
        latch=latch,
        threshold=525,
        marginal=(450, 550),
        delay_typical=delay_typical,
        delay_max=delay_max,
    )


def _sk6112(id: "str", rated_ma: "int") -> Part:
    return Part(
        id,
        "{}, ARGB Gen2, {} mA".format(id.upper(), rated_ma),
        GRB,
        _RECENT,
        200 * US,
        DATASHEET,
        SK6112,
        # Half its reset. A low between the two is reported as a reset that is too short.
        frame_end=100 * US,
        threshold=525,
        marginal=(450, 625),
        delay_max=80,
        rated_ma=rated_ma,
        longest_high=14 * US,
    )


def _measured(
    id: "str", title: "str", limits: "BitLimits", die_ids: "str", older_die: "Die | None" = None
) -> Part:
    """A part that must suit each of these dies."""
    dies = tuple(DIES[die_id] for die_id in die_ids.split())
    marginal = min(die.zero_up_to for die in dies), max(die.one_from for die in dies)
    return Part(
        id,
        title,
        GRB,
        limits,
        280 * US,
        MEASURED,
        latch=max(die.latch for die in dies),
        frame_end=min(die.latch for die in dies),
        threshold=sum(marginal) // 2,
        marginal=marginal,
        dies=dies,
        older_die=older_die,
    )


# rpi_ws281x waits this long, and first-generation SK6812s latch on it.
_RPI_RESET = 55 * US
_2014 = DIES["ws2812b-2014"]

# fmt: off
PARTS = OrderedDict((part.id, part) for part in (
    _sk6812("sk6812", "any SK6812, RGB", GRB, _ANY, 80 * US, _RPI_RESET, delay_max=500),
    _sk6812("sk6812rgbw", "any SK6812, RGBW", GRBW, _ANY, 80 * US, _RPI_RESET, delay_max=500),
    _sk6812("sk6812mini", "SK6812MINI", GRB, _MINI, 80 * US, delay_typical=None, delay_max=500),
    _sk6812("sk6812-ws-rv", "SK6812-WS-RV, three white dies", WordLayout("WWW"), _RECENT, 200 * US),
    _sk6812("sk6812-ec3210r", "SK6812-EC3210R", GRB, _EC3210R, 200 * US),
    _sk6812("skc6812rgbx", "SKC6812RGBX; W is white, yellow or amber", GRBW, _RECENT, 200 * US),
    _sk6112("sk6112", 12),
    _sk6112("sk6105", 5),
    # Strips that are sold under this name hold other chips too.
    _measured("ws2812b", "WS2812B as sold today", _WS2812B, "ws2812b-v5 ws2812e sk6812-gen3",
              older_die=_2014),
    _measured("ws2812b-v5", "WS2812B-V5", _WS_V5, "ws2812b-v5"),
    # The threshold is its longest legal zero.
    Part("ws2812b-2014", "WS2812B of 2014", GRB, _WS_2014, 50 * US, MEASURED,
         latch=_2014.latch, frame_end=_2014.latch, threshold=550, marginal=(550, 650),
         dies=(_2014,)),
    Part("ws2811", "WS2811 from V1.4", RGB, _WS2811, 280 * US, reported_short_one=650),
    Part("ws2811-400", "WS2811 at 400 kHz", RGB, _WS_400, 50 * US),
    Part("ws2813", "WS2813", GRB, _WS2813, 280 * US),
    Part("ws2814", "WS2814A and F; the SOP12 part is RGBW", WordLayout("WRGB"), _WS_V5, 280 * US),
    Part("ws2815", "WS2815", GRB, _WS2815, 280 * US),
    Part("ws2805", "WS2805, RGB and two whites", WordLayout("RGBWC"), _WS_V5, 280 * US),
    # NeoPixelBus drives it with zeros of 400 ns, so the band is where most measured dies switch.
    Part("ws2816", "WS2816, 16 bits a colour", WordLayout("GRB", 16), _WS2816, 280 * US,
         threshold=475, marginal=(450, 500)),
    Part("ucs8903", "UCS8903, 16 bits a colour", WordLayout("RGB", 16), _UCS8903, 1000 * US),
    # The band reaches down to where the PL9823 was measured to switch. The threshold is under the
    # 1-bits that it passes on.
    Part("apa106", "APA106 and PL9823", RGB, _APA106, 50 * US, marginal=(600, 1033),
         threshold=700, frame_end=DIES["pl9823"].latch, dies=(DIES["pl9823"],)),
    Part("sm16703", "SM16703", RGB, _SM16703, 200 * US),
    Part("ucs1903", "UCS1903 at 400 kHz", RGB, _UCS1903, 24 * US),
    Part("tm1809", "TM1809 and TM1804", RGB, _TM1809, 40 * US),
    Part("tm1814", "TM1814; rests high", WordLayout("WRGB", header_bits=64), _TM1814, 200 * US,
         rests_high=True),
))
# fmt: on


def parts_by_word_size() -> "dict[int, Part]":
    """For each number of bits that an LED can take, the first part that does, in table order."""
    parts = OrderedDict()  # type: dict[int, Part]
    for part in PARTS.values():
        parts.setdefault(part.layout.bits, part)
    return parts
