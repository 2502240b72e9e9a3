package dev.nadir.teach;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.BadInputException;
import dev.nadir.cli.Cli;
import dev.nadir.model.Model;
import dev.nadir.raster.Raster;
import dev.nadir.testing.Images;
import dev.nadir.tiling.Lesson;
import dev.nadir.tiling.Segmenter;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LessonTest {
  @TempDir Path folder;

  @Test
  void thePreviewIsTheSavedModelsMaskAndUndoTakesAStrokeBack() {
    Path image = Fields.image(folder);
    Path model = folder.resolve("taught.onnx");
    byte[] preview;
    try (Segmenter segmenter = Segmenter.open(Model.named("dsanet32"));
        Raster farm = Raster.open(image);
        Lesson lesson = segmenter.teach(Fields.CROPS)) {
      lesson.addStrokes(farm, Fields.strokesOfEachCrop(folder));
      preview = lesson.preview(farm, 0, 0, Fields.WIDTH, Fields.HEIGHT);
      assertThat(lesson.accuracyByClass()).containsOnlyKeys(Fields.CROPS);

      lesson.paint(farm, "Fallow", 400, 20, 500, 100);
      assertThat(lesson.preview(farm, 0, 0, Fields.WIDTH, Fields.HEIGHT)).isNotEqualTo(preview);
      lesson.undo();
      assertThat(lesson.preview(farm, 0, 0, Fields.WIDTH, Fields.HEIGHT)).isEqualTo(preview);

      assertThatThrownBy(() -> lesson.paint(farm, "maize", 1, 2, 3))
          .isInstanceOf(BadInputException.class);
      lesson.save(model);
    }
    Path mask = folder.resolve("mask.png");
    Cli.run("segment", image, "-o", mask, "--model", model).succeeded();
    assertThat(Images.agreement(preview, Fields.truth())).isGreaterThan(0.93);
    assertThat(Images.agreement(preview, Images.values(mask))).isGreaterThan(0.98);
  }
}
