"""`ledprobe watch` with the real sigrok-cli and its real drivers, over a stand-in for libusb."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support import assert_refused, ledprobe, program
from waves import US, repeated

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-in needs LD_PRELOAD")

FX2, CYPRESS, USBEE_AX = "0925:3881", "04b4:8613", "08a9:0014"
DSLOGIC, HANTEK = "2a0e:0020", "04b5:4032"
FIRMWARE = [
    "fx2lafw-saleae-logic",
    "fx2lafw-cypress-fx2",
    "fx2lafw-cwav-usbeeax",
    "dreamsourcelab-dslogic-plus-fx2",
    "dreamsourcelab-dslogic-plus-fpga",
]
# The values of libusb_transfer_status.
ERROR, STALL, NO_DEVICE, OVERFLOW = 1, 4, 5, 6
# The line is busy for most of the time, so that a hole cuts a frame.
PIXELS = "ff0000 00ff00 0000ff 000000" * 15
GOOD = repeated(PIXELS, 1, reset=1510 * US)
BAD = repeated(PIXELS, 200, reset=1510 * US).pulse(1120, 950).bits("0" * 23).frame(PIXELS[6:])


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    program("sigrok-cli")
    folder = tmp_path_factory.mktemp("libusb")
    source = Path(__file__).with_name("libusb_stand_in.c")
    build = [program("cc"), "-O2", "-shared", "-fPIC", source, "-o", folder / "stand_in.so"]
    subprocess.run(build, check=True)
    for name in FIRMWARE:
        (folder / f"{name}.fw").write_bytes(bytes(16))
    return folder / "stand_in.so"


@pytest.fixture
def plug_in(library, tmp_path):
    """Gives the environment in which sigrok-cli sees this device, and no other."""

    def environment(usb_id, wave=GOOD, pin=2, has_firmware=True, **more):
        times = np.cumsum([wave.lead, *np.ravel(wave.pulses)], dtype=np.int64)
        times.tofile(tmp_path / "wave")
        if has_firmware:
            (tmp_path / "loaded").touch()
            os.utime(tmp_path / "loaded", (0, 0))
        return {
            **os.environ,
            "LD_PRELOAD": str(library),
            "SIGROK_FIRMWARE_DIR": str(library.parent),
            "USB_WAVE": str(tmp_path / "wave"),
            "USB_PIN": str(pin),
            "USB_FIRMWARE": str(tmp_path / "loaded"),
            **({"USB_ID": usb_id} if usb_id else {}),
            **more,
        }

    return environment


def assert_passes(env, *arguments, channel, megahertz):
    """Returns what was printed on stderr."""
    done = ledprobe(
        "watch", "--for", "0.5s", "--leds", 60, "--format", "jsonl", *arguments, env=env
    )
    assert done.returncode == 0, done.stdout + done.stderr
    verdict = json.loads(done.stdout.splitlines()[-1])
    assert (verdict["channel"], verdict["samplerate"]) == (channel, megahertz * 1e6)
    # The device samples at the rate that was programmed. If ledprobe took another, this would miss.
    assert verdict["frames"] == pytest.approx(0.5e9 / GOOD.time_of(len(GOOD.pulses)), abs=2)
    return done.stderr


@pytest.mark.parametrize("has_firmware", [True, False], ids=["running", "just-plugged-in"])
@pytest.mark.parametrize(
    ("usb_id", "channel", "megahertz", "left_out"),
    [
        (FX2, "D2", 24, None),
        (CYPRESS, "D2", 24, "only channels D0 to D7 of its 16"),
        (USBEE_AX, "D2", 24, None),
        (DSLOGIC, "2", 25, "only channels 0 to 7 of its 16"),
    ],
)
def test_no_options_are_needed(plug_in, usb_id, channel, megahertz, left_out, has_firmware):
    env = plug_in(usb_id, has_firmware=has_firmware)
    said = assert_passes(env, channel=channel, megahertz=megahertz)
    assert left_out in said if left_out else "only channels" not in said
    assert "sigrok-cli says" not in said


def test_a_device_that_is_off_the_bus_after_another_scan(plug_in):
    env = plug_in(FX2, has_firmware=False)
    subprocess.run(["sigrok-cli", "--driver", "fx2lafw", "--scan"], env=env, check=True)
    assert_passes(env, channel="D2", megahertz=24)


@pytest.mark.parametrize(
    ("usb_id", "arguments", "channel", "megahertz"),
    [
        (CYPRESS, ["--channels", "D11=LED-IN,D0"], "LED-IN", 12),
        (CYPRESS, ["--samplerate", "12M"], "D11", 12),
        (DSLOGIC, ["--channels", "9-12"], "11", 25),
        (DSLOGIC, ["--channels", "11", "--config", "voltage_threshold=2.5-2.5"], "11", 25),
    ],
)
def test_the_upper_channels(plug_in, usb_id, arguments, channel, megahertz):
    assert_passes(plug_in(usb_id, pin=11), *arguments, channel=channel, megahertz=megahertz)


@pytest.mark.parametrize("usb_id", [FX2, DSLOGIC])
def test_a_rare_fault_is_found(plug_in, usb_id):
    done = ledprobe("watch", "--until-fault", "--for", "5s", env=plug_in(usb_id, BAD))
    assert done.returncode == 1
    assert "frame 200, LED 0, bit 0" in done.stdout


@pytest.mark.parametrize(
    ("usb_id", "failure", "name"),
    [
        (FX2, f"60:{ERROR}", "ERROR"),
        (FX2, f"131:{STALL}", "STALL"),
        (FX2, f"62:{OVERFLOW}", "OVERFLOW"),
        (FX2, f"63:{NO_DEVICE}", "NO_DEVICE"),
        (FX2, f"1:{ERROR}", "ERROR"),
        (DSLOGIC, f"60:{ERROR}", "ERROR"),
    ],
)
def test_a_failed_transfer_is_a_loss_and_no_fault(plug_in, usb_id, failure, name):
    done = ledprobe("watch", "--for", "3s", "--leds", 60, env=plug_in(usb_id, USB_FAILURE=failure))
    assert done.returncode == 3
    assert done.stdout.endswith("INCONCLUSIVE: samples were lost\n")
    assert "error" not in done.stdout
    (line,) = (line for line in done.stderr.splitlines() if "lost" in line)
    assert f"a USB transfer failed (LIBUSB_TRANSFER_{name})" in line
    # An FX2 sends a byte for each sample, however few channels are on.
    assert ("fewer --channels" in line) == (usb_id == DSLOGIC)


@pytest.mark.parametrize(
    ("usb_id", "arguments", "text"),
    [
        (None, [], "finds no analyzer on USB; plug one in"),
        (None, ["--driver", "fx2lafw"], "No devices found"),
        (None, ["--driver", "fx3lafw"], "Driver fx3lafw not found"),
        (DSLOGIC, ["--samplerate", "24M"], "cannot sample at 24 MHz; it has 10 kHz, 20 kHz"),
        (CYPRESS, ["--samplerate", "24M", "--channels", "D9"], "when collecting 16-bit samples"),
        (USBEE_AX, ["--channels", "D0,A0"], "A0 is analog"),
        (FX2, ["--channels", "D0,D1=D0"], "repeats a channel or a name"),
        (FX2, ["--config", "continuous=on"], "Failed to set device option 'continuous'"),
        (FX2, ["--config", "colour=red"], "Unknown device option 'colour'"),
    ],
)
def test_refusals(plug_in, usb_id, arguments, text):
    assert_refused(ledprobe("watch", *arguments, env=plug_in(usb_id)), text)


def test_missing_firmware_is_named(plug_in):
    # A DSCope, because its firmware is unlikely to be installed in the system's folders.
    env = plug_in("2a0e:0002", has_firmware=False)
    assert_refused(ledprobe("watch", env=env), "dreamsourcelab-dscope-fx2.fw")


def test_an_analyzer_that_cannot_stream(plug_in):
    env = plug_in(HANTEK)
    done = ledprobe("watch", env=env)
    assert_refused(done, "cannot stream")
    record, verify = re.findall("`(.*?)`", done.stderr)
    assert record == (
        "sigrok-cli --driver hantek-4032l:conn=1.5 --config samplerate=25000000 --time 100ms "
        "-o capture.sr"
    )
    assert verify == "ledprobe verify capture.sr"


def test_the_command_that_records_a_file(plug_in, tmp_path):
    """The stand-in has no memory to record in, so an FX2 takes the place of the device."""
    env = plug_in(FX2)
    record = re.search("`(.*?)`", ledprobe("watch", "--driver", "ols", env=env).stderr)[1]
    record = record.replace("ols:conn=PORT", "fx2lafw").replace("20000000", "24000000")
    subprocess.run(record.split(), env=env, cwd=tmp_path, check=True)
    assert ledprobe("verify", "capture.sr", "--leds", 60, cwd=tmp_path).returncode == 0
