package dev.nadir.cli;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.core.ImageResult;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.engine.Precision;
import dev.nadir.model.Model;
import dev.nadir.output.Outputs;
import dev.nadir.pixels.SampleRange;
import dev.nadir.raster.Raster;
import dev.nadir.summary.ClassSummary;
import dev.nadir.summary.EngineSummary;
import dev.nadir.summary.ImageSummary;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Collectors;

/** The result of segmenting one image, as text and as JSON. */
record Summary(Model model, ImageResult result, Raster image, Outputs outputs) {
  /** What {@code --json} prints. */
  record Document(
      @JsonUnwrapped EngineSummary engine,
      @JsonUnwrapped ImageSummary image,
      String input,
      String output) {}

  /** What ran, as the first fields of a JSON result. */
  static EngineSummary engine(Model model, SegmentationInfo segmentation) {
    return EngineSummary.of(model, segmentation, Console::wording);
  }

  /** What ran, and why, as the first lines of a result. */
  static List<String> engineLines(Model model, SegmentationInfo segmentation) {
    String precision =
        segmentation.precision() == Precision.AUTO ? "" : " in " + segmentation.precision();
    List<String> lines = new ArrayList<>();
    lines.add(
        Console.format(
            "%s%s on %s%s (profile %s), tiles of %d x %d px, overlap %d%s",
            model.name(),
            model.isTrained() ? "" : " (UNTRAINED)",
            segmentation.backend(),
            precision,
            segmentation.device(),
            segmentation.tile().width(),
            segmentation.tile().height(),
            segmentation.tile().overlapPx(),
            segmentation.kernels().map(kernels -> ", with " + kernels.describe()).orElse("")));
    segmentation.notes().forEach(note -> lines.add(Console.wording(note)));
    return lines;
  }

  /** A confidence as a line of a result; none where there is no confidence. */
  static List<String> confidenceLines(Model model, OptionalDouble confidence) {
    String meaning =
        model.file().metadata().isCalibrated()
            ? "the share of pixels that are expected to be right"
            : "uncalibrated: fewer pixels than that may be right";
    return confidence.stream()
        .mapToObj(share -> Console.format("Confidence %.2f (%s)", share, meaning))
        .toList();
  }

  /** A line for each class, with its share and its area. */
  static List<String> classLines(List<ClassSummary> classes) {
    int nameWidth = classes.stream().mapToInt(total -> total.name().length()).reduce(1, Math::max);
    return classes.stream()
        .map(
            total ->
                Console.format(
                        "  %3d  %-" + nameWidth + "s  %5.1f%%",
                        total.id(),
                        total.name(),
                        100 * total.share())
                    + (total.areaM2() == null
                        ? ""
                        : Console.format("  %,16.1f m2", total.areaM2())))
        .toList();
  }

  Document json() {
    return new Document(
        engine(model, result.info()),
        ImageSummary.of(image, result),
        image.path().toString(),
        outputs.mask().toString());
  }

  List<String> lines() {
    List<String> lines = engineLines(model, result.info());
    if (!image.range().equals(SampleRange.BYTE)) {
      lines.add(
          "Samples stretched from the range "
              + image.range().describe()
              + " to 0,255 (--range sets it; --raw-samples turns it off)");
    }
    lines.add(
        Console.format(
            "%d x %d px: %d tiles (%d more skipped as empty) in %.2f s, %.1f tiles/s",
            image.width(),
            image.height(),
            result.info().tiles(),
            result.info().tilesSkipped(),
            result.seconds(),
            result.tilesPerSecond()));
    lines.addAll(classLines(ClassSummary.of(result)));
    lines.addAll(confidenceLines(model, result.info().confidence()));
    lines.add(
        "Wrote " + outputs.paths().stream().map(Path::toString).collect(Collectors.joining(", ")));
    return lines;
  }
}
