"""`ledprobe install`: the decoders into PulseView, sigrok-cli or DSView."""

from pathlib import Path

import click

from ledprobe.cli.shared import FILE
from ledprobe.output import same_file
from ledprobe.terminal import printable


@click.command("install", short_help="Install the decoders for PulseView and sigrok-cli.")
@click.option("--dir", "folder", type=FILE, help="Another decoder folder, such as DSView's.")
@click.option("--zip", "archive", type=FILE, help="Write a zip, to unpack on another machine.")
@click.option("--uninstall", is_flag=True, help="Remove the two decoders.")
def command(folder: Path | None, archive: Path | None, uninstall: bool) -> None:
    """Copy the sk6812 and sk6112 decoders to where PulseView and sigrok-cli look.

    Run it again to upgrade. It touches no other folder.

    \b
    Examples:
      ledprobe install
      ledprobe install --dir /usr/local/share/libsigrokdecode4DSL/decoders
      ledprobe install --zip decoders.zip
      ledprobe install --uninstall
    """
    from ledprobe import installing

    if archive is not None:
        if folder is not None or uninstall:
            raise click.UsageError("--zip goes with neither --dir nor --uninstall")
        installing.write_zip(archive)
        click.echo(f"Wrote {printable(str(archive))}. Unpack it into the host's decoder folder:")
        click.echo("  Linux, macOS  ~/.local/share/libsigrokdecode/decoders")
        click.echo("  Windows       %LOCALAPPDATA%\\libsigrokdecode\\decoders")
        return
    target = folder or installing.default_folder()
    where = printable(str(target))
    if uninstall:
        removed = " and ".join(path.name for path in installing.uninstall(target))
        click.echo(f"Removed {removed} from {where}." if removed else f"Not installed in {where}.")
        return
    installing.install(target)
    click.echo(f"Installed sk6812 and sk6112 in {where}.")
    loaded = installing.check(folder)
    click.echo("sigrok-cli loads both." if loaded else "There is no sigrok-cli to check them with.")
    if same_file(target, installing.default_folder()):
        click.echo("Restart PulseView to see them.")
    else:
        click.echo("Restart the program that reads this folder to see them.")
