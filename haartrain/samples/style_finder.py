"""Which of a model's styles of type, Naskh or Nastaliq, suits some lines."""

from collections.abc import Sequence

from detect.arrays import Grey
from detect.cascade.model import Model
from detect.reading.line_reader import LineReader
from detect.script.glyphset import GlyphSet
from haartrain.samples.alignment import Aligner


class StyleFinder:
    """The glyph set's language need not be one of the model's: any of them shows the style."""

    def __init__(self, model: Model, glyphset: GlyphSet) -> None:
        self._model, self._glyphset = model, glyphset
        known = glyphset.language in model.languages
        self._reader = LineReader(model, glyphset.language if known else min(model.languages))
        self._aligners: dict[str, Aligner] = {}

    def model_for(self, images: Sequence[Grey]) -> Model:
        """The model with the cascades of these lines' style. Only joined script has styles."""
        return self._reader.for_page(images).model if self._glyphset.letters else self._model

    def aligner_for(self, image: Grey) -> Aligner:
        model = self.model_for([image])
        if model.style not in self._aligners:
            self._aligners[model.style] = Aligner(model, self._glyphset)
        return self._aligners[model.style]
