"""A network as a file, in a format that keeps its weights or in the one that a file's name asks for."""

from reductions.contract import Written
from reductions.qualitative.model import Network
from reductions.qualitative.readers import csp

SUFFIXES = (".csv", ".tsv", ".sparq", ".csp")


def write(network: Network, suffix: str | None = None) -> Written:
    """By default GQR's format, or rows if there are weights."""
    suffix = suffix or (".csv" if network.weights else ".csp")
    if suffix == ".csp":
        return csp.write(network)
    from reductions.qualitative.readers import rows, sparq

    text = sparq.write(network) if suffix == ".sparq" else rows.write(network, "," if suffix == ".csv" else "\t")
    options = {} if network.calculus.name == "allen" else {"calculus": network.calculus.name}
    return Written(text, suffix, ";" if suffix == ".sparq" else "#", options, network.expected)
