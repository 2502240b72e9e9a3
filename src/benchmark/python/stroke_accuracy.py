"""Paints strokes on the validation images, and scores the masks that were taught from them.

stroke_accuracy.py paint FOLDER COUNT   writes FOLDER/NAME.png and FOLDER/NAME.csv, with COUNT strokes for each class
stroke_accuracy.py score FOLDER         prints the mean IoU of the masks FOLDER/NAME.mask.png
"""
import sys
from pathlib import Path
from typing import Iterator

import numpy
from PIL import Image

sys.path.insert(0, "../shared/tools")
import strokes

LABELS = Path("../shared/datasets/world/val/labels")
UNPAINTED = 255


def labelled_images() -> Iterator[tuple[str, numpy.ndarray, list[int]]]:
    """The name, the true ids and the classes of each image that has two classes or more."""
    for file in sorted(LABELS.iterdir()):
        ids = numpy.asarray(Image.open(file))
        if len(strokes.classes(ids)) >= 2:
            yield file.stem, ids, strokes.classes(ids)


def paint(folder: Path, count: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, ids, classes in labelled_images():
        place_in_list = numpy.full(256, UNPAINTED, numpy.uint8)
        place_in_list[classes] = range(len(classes))
        Image.fromarray(place_in_list[strokes.paint(ids, count)]).save(folder / f"{name}.png")
        (folder / f"{name}.csv").write_text("name\n" + "".join(f"label {label}\n" for label in classes))


def score(folder: Path) -> None:
    scores = []
    for name, ids, classes in labelled_images():
        painted = numpy.asarray(Image.open(folder / f"{name}.png"))
        mask = numpy.asarray(Image.open(folder / f"{name}.mask.png"))
        scores.append(strokes.iou(ids, painted, numpy.array(classes)[mask]))
    print(numpy.mean(scores))


if __name__ == "__main__":
    if sys.argv[1] == "paint":
        paint(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        score(Path(sys.argv[2]))
