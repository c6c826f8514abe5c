"""A stand-in for sigrok-cli, with analyzers that behave as their drivers' source says.

Its first argument is a folder with `plan.json`, which conftest.py writes. Every run is added to
`runs.jsonl` there. Kingst is from libsigrok's development branch, and the others are from 0.5.2.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

MHZ = 10**6
NUMBERS = [str(number) for number in range(16)]
# `continuous` is the line of --show: a driver that can set the option also reports its value.
MODELS = {
    "fx2lafw": {
        "logic": [f"D{number}" for number in range(8)],
        "rates": [1, 2, 3, 4, 6, 8, 12, 16, 24, 48],
        "continuous": "on, off",
        "has_groups": True,
    },
    "kingst-la2016": {
        "logic": [f"CH{number}" for number in range(16)],
        "analog": ["PWM1", "PWM2"],
        "rates": [1, 2, 5, 10, 20, 50, 100, 200],
        "continuous": "on, off (current)",
        "has_groups": True,
    },
    "saleae-logic16": {
        "logic": NUMBERS,
        "rates": [1, 2, 4, 5, 8, 10, 12.5, 16, 20, 25, 32, 40, 50, 80, 100],
        "continuous": "on, off",
    },
    "saleae-logic-pro": {
        "logic": NUMBERS,
        "rates": [1, 2, 2.5, 10, 25, 50],
        "continuous": "on, off",
    },
    "ols": {"logic": NUMBERS, "rates": "10 Hz - 200 MHz in steps of 1 Hz"},
    "ftdi-la": {
        "logic": [f"ADBUS{number}" for number in range(8)],
        "rates": "3.6 kHz - 10 MHz in steps of 1 Hz",
        "continuous": "on, off",
    },
}


def parse(words):
    parser = argparse.ArgumentParser()
    # Without --driver, the real program would scan serial ports and the network.
    parser.add_argument("--driver", required=True)
    parser.add_argument("--config", action="append", default=[])
    parser.add_argument("--loglevel", type=int, default=2)
    for option in ("--channels", "--get", "-O"):
        parser.add_argument(option)
    for flag in ("--scan", "--show", "--continuous"):
        parser.add_argument(flag, action="store_true")
    return parser.parse_args(words)


def device_line(name, model):
    channels = model["logic"] + model.get("analog", [])
    return f"{name} - Some Logic [S/N: 1] with {len(channels)} channels: {' '.join(channels)}"


def show(name, model):
    print("Driver functions:\n    Logic analyzer\nScan options:\n    conn")
    print(device_line(name, model))
    if model.get("has_groups"):
        print("Channel groups:\n    Logic: channels", *model["logic"])
        for channel in model.get("analog", []):
            print(f"    {channel}: channel {channel}")
    print("Supported configuration options:")
    if "continuous" in model:
        print("    continuous:", model["continuous"])
    if isinstance(model["rates"], str):
        print(f"    samplerate ({model['rates']})")
    else:
        print("    samplerate - supported samplerates:")
        for rate in model["rates"]:
            print(f"      {rate} MHz" + " (current)" * (rate == 1))


def say(text):
    print(text, file=sys.stderr, flush=True)


def check(driver, model, config, channels):
    """Refuse what the driver refuses, and return the rate at which the device really samples."""
    rate = int(config["samplerate"])
    if "continuous" in config and driver != "kingst-la2016":
        sys.exit("Failed to set device option 'continuous': not applicable.")
    if not set(channels) <= set(model["logic"]):
        sys.exit("unknown channel.")
    if driver == "kingst-la2016":
        return 200 * MHZ // (200 * MHZ // rate)
    if driver == "saleae-logic16" and rate * len(channels) > 300 * MHZ:
        say(f"sr: saleae-logic16: Unable to sample at {rate}Hz with this many channels.")
        sys.exit("Failed to start session.")
    if driver != "ftdi-la" and rate / MHZ not in model["rates"]:
        sys.exit(f"sr: {driver}: Unable to sample at {rate}Hz.")
    return rate


def stream(folder, plan, rate, unitsize, loglevel):
    def send(samples):
        if loglevel >= 3:
            say(f"cli: Received SR_DF_LOGIC ({len(samples)} bytes, unitsize = {unitsize}).")
        sys.stdout.buffer.write(samples)

    for step, value in plan["script"]:
        if step == "send":
            send((folder / value).read_bytes())
        elif step == "idle":
            for _ in range(round(value * 100)):
                send(bytes(rate // 100 * unitsize))
                time.sleep(0.002)
        else:
            say(value)
        sys.stdout.flush()


def acquire(folder, plan, driver, model, arguments):
    config = dict(item.split("=") for text in arguments.config for item in text.split(":"))
    rate = check(driver, model, config, arguments.channels.split(","))
    # Stands for the real program, where sigrok-cli is a script around it. It ends with its input.
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    wait = "import sys; sys.stdin.read()" if os.name == "nt" else "import time; time.sleep(60)"
    helper = subprocess.Popen([sys.executable, "-c", wait], **quiet)
    (folder / "run.json").write_text(json.dumps({"rate": rate, "pids": [os.getpid(), helper.pid]}))
    signal.signal(signal.SIGINT, lambda *_: (folder / "got-ctrl-c").touch())
    if arguments.loglevel >= 4:
        say("sr: [00:00.001702] session: bus: Received SR_DF_HEADER packet.")
    if driver == "kingst-la2016":
        if config.get("continuous") != "on":
            return
        sys.stdout.buffer.write(b"FRAME-BEGIN\n")
    stream(folder, plan, rate, len(model["logic"]) // 8, arguments.loglevel)


def main(folder, words):
    plan, arguments = json.loads((folder / "plan.json").read_text()), parse(words)
    with (folder / "runs.jsonl").open("a") as runs:
        print(json.dumps(words), file=runs)
    driver = arguments.driver.partition(":")[0]
    if driver not in MODELS:
        sys.exit(f"Driver {driver} not found.")
    model = MODELS[driver]
    names = [name for name in plan["devices"] if name.startswith(arguments.driver)]
    if arguments.scan:
        if names and plan["needs_firmware"]:
            # The scan loads the firmware. Until the devices return, they have no addresses.
            (folder / "plan.json").write_text(json.dumps({**plan, "needs_firmware": False}))
            names = [driver] * len(names)
        print("\n".join(device_line(name, model) for name in names))
    elif not names:
        sys.exit("No devices found.")
    elif plan["refusal"]:
        sys.exit(plan["refusal"])
    elif arguments.show:
        show(names[0], model)
    elif arguments.get:
        print(plan["reported_rate"])
    else:
        acquire(folder, plan, driver, model, arguments)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
