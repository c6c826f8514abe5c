"""The numbers of the SK6112's commands and replies. Every time is in nanoseconds."""

from typing import Any

from ledprobe.generate.scenario import MS, US

OPCODES = {"set_id": 1, "clean_id": 2, "check_id": 3, "specify_id": 4}
COMMAND_NAMES = {opcode: name for name, opcode in OPCODES.items()}

HIGH_RESET = 40 * US
COMMAND_DELAY = 10 * US  # from a high reset to a command's bits
COMMAND_WINDOW = 20 * US  # any bits this soon after a high reset are a command
TH20 = 20 * US
TH50 = (20 * US, 10 * US, 50 * US)  # high, low, high
LOW_RESET = 250 * US
# What a scenario can set to another length. The last is the reset before the setup words.
EXCHANGE_WIDTHS = {
    "th20": TH20,
    **dict(zip(("th50_first", "th50_low", "th50_last"), TH50, strict=True)),
    "high_reset": HIGH_RESET,
    "command_low": COMMAND_DELAY,
    "th20_reset": LOW_RESET,
}
# A high of one of these lengths is a command to the LEDs, whatever the controller meant.
COMMAND_HIGHS = ((15 * US, 25 * US), (32 * US, 48 * US))

# Real LEDs answered after 9 to 111 us. Unless a scenario asks for more, ours keep within the
# 85 us for which Nuvoton's sample controller listens.
ACK_DELAYS = (9 * US, 80 * US)
LATEST_ACK = 150 * US  # a low this long after a command is no longer the wait for an answer
ACK_WIDTH = 77 * US
MEASURED_ACK_WIDTH = 81 * US

REPLY_DELAY = 17 * US
REPLY_PERIOD = 80 * US
READBACK_END = 160 * US
WIDTH_OF_CURRENT = {5: 10 * US, 12: 20 * US, 20: 40 * US}
WIDTH_OF_ID_BIT = {"0": 10 * US, "1": 40 * US}

SLEEP_BYTE = 0x5A
WAKE_TIME = MS

POWER_ON_WORD = 0xDF1F1F
ID_MODE = 1 << 13
PWM_RATES = (1250, 2500, 10_000, 20_000)
UPDATES = ("reset", "immediate")
READBACK_MODES = ("current", "id")
# Each field of the setup word: its lowest bit, and its values in the order of their codes.
SETUP_FIELDS: dict[str, tuple[int, tuple[Any, ...]]] = {
    "pwm_hz": (22, PWM_RATES),
    "gain_r": (8, tuple(range(32))),
    "gain_g": (16, tuple(range(32))),
    "gain_b": (0, tuple(range(32))),
    "update": (15, UPDATES),
    "pwm_sync": (6, (False, True)),
    "readback_mode": (13, READBACK_MODES),
}
_RESERVED_BITS = {"bit21": 21, "SS2": 14, "SS1": 7, "SS7": 5}


def setup_word(fields: dict[str, Any]) -> int:
    """The power-on word with these fields changed."""
    word = POWER_ON_WORD
    for name, value in fields.items():
        shift, values = SETUP_FIELDS[name]
        word = word & ~((len(values) - 1) << shift) | values.index(value) << shift
    return word


def setup_fields(word: int) -> dict[str, Any]:
    return {
        "word": f"0x{word:06x}",
        **{
            name: values[(word >> shift) % len(values)]
            for name, (shift, values) in SETUP_FIELDS.items()
        },
        "reserved": [name for name, bit in _RESERVED_BITS.items() if word >> bit & 1],
    }
