"""`hybrid list`"""

import click


@click.command("list")
def list_command() -> None:
    """Show the catalogue of test problems."""
    from hybrid.inputs.catalogue import CATALOGUE

    rows = [("name", "size", "each variable", "")]
    rows += [(f"{name}:N", f"N >= {e.least_size}", e.domain, e.summary) for name, e in CATALOGUE.items()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
    click.echo("\nSolve one with, for example: hybrid solve eggholder:3")
