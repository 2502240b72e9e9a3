package dev.nadir.change;

import dev.nadir.BadInputException;
import dev.nadir.core.ClassTotal;
import dev.nadir.core.ResampledImage;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.files.OutputFile;
import dev.nadir.geo.Grid;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.mask.MaskRecord;
import dev.nadir.mask.RowSink;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.options.SegmentOptions;
import dev.nadir.output.OutputWriters;
import dev.nadir.output.Outputs;
import dev.nadir.photo.LocatedImage;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.vector.PatchSieve;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Finds what changed between two images. Subtracting two masks would mislead, as a model's answer
 * shifts with the light and with where its tiles fall. So:
 *
 * <ol>
 *   <li>Both images are put on one grid, the later one moved into line and brought to the same
 *       light.
 *   <li>The model maps each, in the same tiles.
 *   <li>{@link ChangedPixels} finds where the model is sure of a change.
 *   <li>Small patches are dropped.
 * </ol>
 *
 * @param options for mapping the images
 */
public record ChangeDetector(
    SegmentationCore core, SegmentOptions options, ChangeOptions changeOptions) {

  /** Writes the raster of changes, as the mask of {@code outputs}. The caller closes the images. */
  public ChangeResult compare(Raster before, Raster after, Outputs outputs, Progress progress) {
    long startNs = System.nanoTime();
    outputs.check(before.path());
    outputs.check(after.path());
    LocatedImage earlier = locate(before);
    LocatedImage later = locate(after);
    CommonGrid common = CommonGrid.of(earlier, later, core, options);
    Raster first = earlier.image().onGrid(common.grid());
    Optional<Shift> shift = align(first, later.image(), common.grid());
    Raster aligned = moved(later.image(), common.grid(), shift.orElse(Shift.NONE));
    Optional<LightMatch> light = LightMatch.between(first, aligned);
    Raster second = light.map(match -> match.applyTo(aligned)).orElse(aligned);
    if (new SharedGround(first, second).validity(first.bounds()) == Validity.NONE) {
      throw new BadInputException(after.path(), "has no data where " + before.path() + " has");
    }

    try (OutputFile beside = OutputFile.reserve(outputs.mask(), /* overwrite= */ true);
        MappedImage was = new MappedImage(new SharedGround(first, second), beside);
        MappedImage is = new MappedImage(new SharedGround(second, first), beside)) {
      SegmentationInfo firstRun =
          was.segment(core, options, (done, total) -> progress.update(done, 2 * total));
      SegmentationInfo secondRun =
          is.segment(core, options, (done, total) -> progress.update(total + done, 2 * total));
      List<Note> notes =
          Stream.of(
                  earlier.doubts(),
                  earlier.image().doubts(),
                  later.doubts(),
                  later.image().doubts(),
                  secondRun.notes(),
                  describe(after.path(), common, shift, light.isPresent()))
              .flatMap(List::stream)
              .filter(note -> !firstRun.notes().contains(note))
              .toList();
      SegmentationInfo mapping = firstRun.plusNotes(notes);

      PatchSieve patches =
          new PatchSieve(
              first.width(),
              first.height(),
              (long) Math.ceil(changeOptions.minAreaM2() / Math.pow(common.cellM(), 2)));
      BitSet pairs =
          new ChangedPixels(
                  was, is, common.cellM(), changeOptions.minConfidence(), core.givesScores())
              .sendTo(patches);
      Transitions transitions = new Transitions(core.legend().classes(), pairs);
      Legend legend =
          new Legend(
              transitions.legend(),
              /* classCountUnknown= */ true,
              core.legend().warning(),
              core.legend().model());
      Path folder = outputs.mask().toAbsolutePath().normalize().resolveSibling("");
      MaskRecord.Change compared =
          new MaskRecord.Change(
              folder.relativize(before.path().toAbsolutePath().normalize()).toString(),
              folder.relativize(after.path().toAbsolutePath().normalize()).toString(),
              shift.orElse(Shift.NONE).columns(),
              shift.orElse(Shift.NONE).rows());
      ClassCounts counts = new ClassCounts(first.width(), first.areaGrid());
      try (OutputWriters files =
          new OutputWriters(outputs.withoutPolygonsOf(legend.classes(), 0), aligned)) {
        writeChanges(
            was, is, patches, transitions, RowSink.toAll(files.open(legend, counts).mask()));
        files.commit(MaskRecord.of(legend, mapping.notes(), Path.of("")).withChange(compared));
      }
      List<ClassTotal> classes = ClassTotal.of(legend, counts);
      return new ChangeResult(
          mapping,
          common.grid(),
          (System.nanoTime() - startNs) / 1e9,
          classes,
          totals(classes, transitions, common, shift));
    }
  }

  private LocatedImage locate(Raster image) {
    return ResampledImage.trimmed(LocatedImage.locate(image), core.model().file().metadata());
  }

  /** A second look, once the two are nearly in line, is exact to a fraction of a pixel. */
  private static Optional<Shift> align(Raster before, Raster after, Grid grid) {
    return Shift.between(before, moved(after, grid, Shift.NONE))
        .map(
            rough ->
                rough.plus(Shift.between(before, moved(after, grid, rough)).orElse(Shift.NONE)));
  }

  private static Raster moved(Raster image, Grid grid, Shift shift) {
    return image
        .onGrid(grid.movedBy(shift.columns(), shift.rows()))
        .withGeoreference(grid.georeference());
  }

  private List<Note> describe(
      Path after, CommonGrid common, Optional<Shift> shift, boolean hasSameLight) {
    String confidence =
        core.givesScores()
            ? String.format(
                Locale.ROOT,
                ", and where %.0f %% of the model's probability has moved",
                100 * changeOptions.minConfidence())
            : "";
    return List.of(
        shift
            .map(
                found ->
                    Note.of(
                        Note.Kind.REPORT,
                        String.format(
                            Locale.ROOT,
                            "The later image was moved by %.2f m, into line with the earlier"
                                + " one%s.",
                            distanceM(found, common),
                            hasSameLight ? ", and brought to its light" : "")))
            .orElseGet(
                () ->
                    Note.about(
                        after,
                        Note.Kind.UNALIGNED,
                        "too little of it matches the earlier image to bring the two into line, so"
                            + " changes along edges may be false. Check that both are georeferenced"
                            + " to within a few metres.")),
        Note.of(
            Note.Kind.REPORT,
            String.format(
                Locale.ROOT,
                "Compared at %.3g m a pixel. A change counts where it covers %s m2 and is %s m"
                    + " wide%s.",
                common.cellM(),
                BigDecimal.valueOf(changeOptions.minAreaM2()).stripTrailingZeros().toPlainString(),
                ChangedPixels.MIN_WIDTH_M,
                confidence)));
  }

  private static double distanceM(Shift shift, CommonGrid common) {
    return common.cellM() * Math.hypot(shift.columns(), shift.rows());
  }

  private static void writeChanges(
      MappedImage was, MappedImage is, PatchSieve patches, Transitions transitions, RowSink sink) {
    for (Window strip : was.mask().strips()) {
      byte[] values = was.mask().read(strip);
      byte[] to = is.mask().read(strip);
      boolean[] kept = patches.keptIn(strip);
      for (int i = 0; i < values.length; i++) {
        values[i] =
            kept[i]
                ? transitions.valueOf(values[i], to[i])
                : values[i] == Validity.NO_DATA ? Validity.NO_DATA : 0;
      }
      sink.write(values, strip.height());
    }
  }

  private ChangeResult.Totals totals(
      List<ClassTotal> classes, Transitions transitions, CommonGrid common, Optional<Shift> shift) {
    List<ChangeResult.Transition> found =
        classes.stream()
            .filter(total -> total.landClass().id() != 0)
            .map(
                total -> {
                  Transitions.Kind kind = transitions.kindOf(total.landClass().id());
                  return new ChangeResult.Transition(
                      total.landClass().id(),
                      kind.from().name(),
                      kind.to().name(),
                      total.areaM2().orElse(0));
                })
            .sorted(Comparator.comparingDouble(transition -> -transition.areaM2()))
            .toList();
    return new ChangeResult.Totals(
        found.stream().mapToDouble(ChangeResult.Transition::areaM2).sum(),
        classes.stream().mapToDouble(total -> total.areaM2().orElse(0)).sum(),
        shift.map(known -> distanceM(known, common)).orElse(null),
        common.cellM(),
        changeOptions.minAreaM2(),
        changeOptions.minConfidence(),
        found);
  }
}
