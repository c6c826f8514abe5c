"""The analyzers whose real drivers cannot be run here, played by sigrok_cli_stand_in.py."""

import json

import pytest

from support import assert_refused, ledprobe
from waves import MHZ, US, repeated

GOOD = repeated("ff0000 00ff00 0000ff 000000", 12, reset=5000 * US)
KINGST, LOGIC16 = "kingst-la2016:conn=1.4", "saleae-logic16:conn=1.4"
LOGIC_PRO = "saleae-logic-pro:conn=2.3"


def verdict_of(*arguments):
    done = ledprobe("watch", "--for", "0.3s", "--leds", 4, "--format", "jsonl", *arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1]), done.stderr


@pytest.mark.parametrize(
    ("device", "arguments", "channel", "megahertz", "watched"),
    [
        (KINGST, [], "CH3", 20, "CH0 to CH7"),
        (LOGIC16, [], "3", 25, "0 to 7"),
        (LOGIC_PRO, [], "3", 25, "0 to 7"),
        (LOGIC16, ["--samplerate", "50M"], "3", 50, "0 to 3"),
        (LOGIC16, ["--channels", "0-15"], "3", 12.5, None),
    ],
)
def test_the_rate_and_the_channels(analyzer, raw, device, arguments, channel, megahertz, watched):
    rate = round(megahertz * MHZ)
    analyzer.plays(raw(GOOD, 3, 2, rate), 60, devices=[device])
    verdict, said = verdict_of(*arguments)
    assert (verdict["channel"], verdict["frames"]) == (channel, 12)
    assert verdict["samplerate"] == analyzer.run["rate"] == rate
    assert f"only channels {watched} of its 16" in said if watched else "only channels" not in said
    assert ("does not report a failed USB transfer" in said) == (device == LOGIC_PRO)


@pytest.mark.parametrize(
    ("device", "arguments", "text"),
    [
        (KINGST, ["--samplerate", "24M"], "it has 1 MHz, 2 MHz, 5 MHz, 10 MHz, 20 MHz, 50 MHz"),
        (KINGST, ["--channels", "CH0,PWM1"], "PWM1 is analog"),
        (LOGIC16, ["--samplerate", "25M", "--channels", "0-15"], "with this many channels"),
        ("ols:conn=COM3", ["--driver", "ols:conn=COM3"], "`sigrok-cli --driver ols:conn=COM3 --"),
        ("ols:conn=COM3", ["--driver", "ols"], "cannot stream; record a file with"),
        ("", ["--driver", "raspberrypi-pico"], "--driver raspberrypi-pico:conn=PORT --config"),
    ],
)
def test_refusals(analyzer, device, arguments, text):
    analyzer.plays(devices=[device])
    assert_refused(ledprobe("watch", *arguments), text)


def test_a_scan_leaves_serial_ports_and_ftdi_chips_alone(analyzer):
    analyzer.plays(devices=["ftdi-la", "ols:conn=COM3"])
    assert_refused(ledprobe("watch"), "finds no analyzer on USB; plug one in")
    assert [command for command in analyzer.commands if "ftdi" in command or "ols" in command] == []


def test_two_analyzers_that_were_just_plugged_in_are_told_apart(analyzer):
    analyzer.plays(devices=["fx2lafw:conn=1.6", "fx2lafw:conn=1.7"], needs_firmware=True)
    assert_refused(ledprobe("watch"), "give --driver fx2lafw:conn=1.6 or fx2lafw:conn=1.7")


def test_a_rate_that_the_driver_rounds(analyzer, raw):
    analyzer.plays(raw(GOOD, rate=9_600_000), 60, devices=["ftdi-la"], reported_rate=9_600_000)
    done = ledprobe("watch", "--driver", "ftdi-la", "--for", "0.3s", "--format", "jsonl")
    verdict = json.loads(done.stdout.splitlines()[-1])
    assert (verdict["samplerate"], verdict["frames"]) == (9_600_000, 12)
    assert "it samples at 9.6 MHz, not 10 MHz" in done.stderr


def test_a_transfer_that_timed_out_is_no_loss(analyzer, raw):
    status = "kingst-la2016: receive_transfer(): status LIBUSB_TRANSFER_TIMED_OUT received 0 bytes."
    analyzer.plays(raw(GOOD, 3, 2, 20 * MHZ), f"sr: [00:00.1] {status}", 60, devices=[KINGST])
    verdict, said = verdict_of()
    assert verdict["frames"] == 12
    assert "sigrok-cli says" not in said


def test_a_warning_is_passed_on(analyzer, raw):
    analyzer.plays(raw(GOOD), "sr: [00:00.1] fx2lafw: resubmit_transfer: LIBUSB_ERROR_IO", 60)
    assert "sigrok-cli says: fx2lafw: resubmit_transfer: LIBUSB_ERROR_IO" in verdict_of()[1]
