"""`dicrotic train`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..options import ForceOption, JsonOption, SeedOption
from ..output import print_json, progress_bar, say, warn


def train(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="RECORDS", help="Annotated WFDB records, or folders of them."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The model file to write.")
    ] = Path("model.json"),
    ds1: Annotated[
        bool, typer.Option("--ds1", help="Take only MIT-BIH's DS1, as the shipped model does.")
    ] = False,
    channel: Annotated[
        str | None, typer.Option(help="Train on this channel, not on every ECG lead.")
    ] = None,
    annotator: Annotated[
        str | None, typer.Option(help="The extension of the WFDB labels, if it is not atr.")
    ] = None,
    seed: SeedOption = 0,
    force: ForceOption = False,
    as_json: JsonOption = False,
    network: Annotated[
        Literal["default", "5-10-4"],
        typer.Option(help="5-10-4 learns N, L, R and V from the first lead's wave durations."),
    ] = "default",
) -> None:
    """Train the beat classifier on annotated ECGs, and write its model."""
    from .... import classification
    from ....atomic import check_writable
    from ....classification.aami import CLASSES, classes_of
    from ....classification.labelling import load_network
    from ....classification.perceptron import SYMBOLS
    from ....classification.records import DS1, DS2, find_headers, read_annotated

    check_writable(output, force)
    headers = find_headers(paths, ds1)
    if {header.stem for header in headers} >= {*DS1, *DS2}:
        warn("These records include DS2, so it cannot test this model; --ds1 leaves it out.")

    perceptron = network == "5-10-4"
    counts = Counter(dict.fromkeys(SYMBOLS if perceptron else CLASSES, 0))
    with progress_bar("Training") as progress:

        def records() -> Iterator[classification.AnnotatedEcg]:
            for done, header in enumerate(headers):
                progress(done, len(headers) + 1)
                record = read_annotated(header, channel, annotator)
                symbols = record.labels.symbols.tolist()
                labels = symbols if perceptron else [CLASSES[i] for i in classes_of(symbols)]
                counts.update(label for label in labels if label in counts)
                yield record

        fit = classification.train_perceptron if perceptron else classification.train
        model = fit(records(), seed)
    model.save(output, force)
    for label in SYMBOLS if perceptron else "V":
        if not counts[label]:
            warn(f"The records have no {label} beats, so this model will never label one.")
    shipped = model.weights == load_network(None, network).weights
    if as_json:
        facts = {"records": model.records, "seed": seed, "size_bytes": model.size_bytes}
        print_json({"model": output, **facts, "counts": counts, "same_as_shipped": shipped})
        return
    say(f"Wrote {output}: {model.size_bytes} bytes of weights, from {len(headers)} records.")
    say("Labelled beats: " + ", ".join(f"{count} {label}" for label, count in counts.items()))
    say(
        "They are the shipped weights."
        if shipped
        else "Test it on patients that it has not seen, with dicrotic score --classes --model."
    )
