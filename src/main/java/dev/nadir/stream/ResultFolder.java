package dev.nadir.stream;

import dev.nadir.NadirException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.mask.MaskFormat;
import dev.nadir.mask.MaskRecord;
import dev.nadir.mask.RowWriter;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.raster.gdal.GeoSidecars;
import dev.nadir.stream.source.FrameOrigin;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Writes a run's folder: the log, the footprints and the masks. If earlier runs have used the
 * folder, it adds to their results. A failure to write is a warning, and the run goes on. One
 * thread uses it, and its creator closes it.
 */
final class ResultFolder implements FrameSink {
  private static final String MASKS = "masks";
  private static final Pattern MASK_NAME = Pattern.compile("(\\d{9,18})\\..*");

  private final Path folder;
  private final @Nullable String maskExtension;
  private final DiskReserve reserve;
  private final FrameLog log;
  private final FootprintFile footprints;
  private long nextNumber;
  private long linesLost;

  /**
   * Opens and locks the folder.
   *
   * @param maskExtension "tif" or "png"; null to write no masks
   * @param earlierFrames is given the origin of each frame that is already in the log
   */
  ResultFolder(
      Path folder,
      @Nullable String maskExtension,
      DiskReserve reserve,
      Consumer<FrameOrigin> earlierFrames) {
    this.folder = folder;
    this.maskExtension = maskExtension;
    this.reserve = reserve;
    OutputFile.createFolder(folder);
    log = new FrameLog(folder.resolve(FrameLog.NAME));
    footprints = new FootprintFile(folder.resolve(FootprintFile.NAME));
    try {
      log.recover(
          line -> {
            nextNumber = Math.max(nextNumber, line.frame() + 1);
            addFootprint(line);
            earlierFrames.accept(line.origin());
          });
      if (maskExtension != null) {
        OutputFile.createFolder(folder.resolve(MASKS));
      }
      OutputFile.discardDrafts(folder.resolve(MASKS));
      skipNumbersOfExistingMasks();
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** A run that was killed may have written a mask and not yet its line of the log. */
  private void skipNumbersOfExistingMasks() {
    String[] names =
        Objects.requireNonNullElse(folder.resolve(MASKS).toFile().list(), new String[0]);
    for (String name : names) {
      Matcher mask = MASK_NAME.matcher(name);
      if (mask.matches()) {
        nextNumber = Math.max(nextNumber, Long.parseLong(mask.group(1)) + 1);
      }
    }
  }

  /**
   * Writes the footprints again, each as {@code adjust} changes its line of the log. The log stays
   * as it is.
   */
  void rewriteFootprints(UnaryOperator<FrameLogEntry> adjust) {
    footprints.startAgain();
    log.recover(line -> addFootprint(adjust.apply(line)));
  }

  /** The first frame number that no earlier run has used. */
  long nextNumber() {
    return nextNumber;
  }

  /** How many lines of the log could not be written. */
  long linesLost() {
    return linesLost;
  }

  @Override
  public void accept(SegmentedFrame frame) {
    FrameLogEntry line =
        tryWriteMask(frame).map(frame.logEntry()::withMask).orElse(frame.logEntry());
    try {
      log.append(line);
    } catch (IOException e) {
      linesLost++;
      warnUnwritable(FrameLog.NAME, e);
    }
    addFootprint(line);
  }

  /** Returns the mask's path within the folder, if a mask was written. */
  private Optional<String> tryWriteMask(SegmentedFrame frame) {
    if (maskExtension == null || !reserve.hasRoom(folder.resolve(MASKS), "masks")) {
      return Optional.empty();
    }
    String name = String.format(Locale.ROOT, "%s/%09d.%s", MASKS, frame.number(), maskExtension);
    try {
      writeMask(folder.resolve(name), frame);
      return Optional.of(name);
    } catch (NadirException e) {
      // Without the frame's number the warning is the same each time, so its repeats are dropped.
      Message cause = e.message().mapText(text -> text.replace(name, MASKS));
      reserve.warnings().accept(Note.of(Note.Kind.OUTPUT, cause, "; the log goes on"));
      return Optional.empty();
    }
  }

  private static void writeMask(Path file, SegmentedFrame frame) {
    List<LandClass> classes = frame.legend().classes();
    MaskRecord record =
        MaskRecord.of(frame.legend(), frame.segmentation().notes(), frame.image().path())
            .withConfidence(
                frame.segmentation().confidence(),
                Boolean.TRUE.equals(frame.logEntry().reliability().calibrated()));
    try (OutputFile mask = OutputFile.reserve(file, /* overwrite= */ false);
        RowWriter writer =
            MaskFormat.fromExtension(file)
                .writer(mask, frame.image().grid(), classes, () -> record)) {
      writer.write(frame.mask(), frame.image().height());
      writer.finish();
      GeoSidecars.contentsForMask(file, frame.image().georeference(), classes)
          .forEach(
              (sidecar, text) ->
                  OutputFile.write(
                      sidecar, /* overwrite= */ false, text.getBytes(StandardCharsets.UTF_8)));
      mask.commit();
    }
  }

  private void addFootprint(FrameLogEntry line) {
    try {
      footprints.add(line);
    } catch (IOException e) {
      warnUnwritable(FootprintFile.NAME, e);
    }
  }

  @Override
  public void doPeriodicWork() {
    try {
      log.sync();
    } catch (IOException e) {
      warnUnwritable(FrameLog.NAME, e);
    }
  }

  private void warnUnwritable(String name, IOException cause) {
    Note warning =
        Note.about(
            folder.resolve(name), Note.Kind.OUTPUT, "cannot be written: ", InputFile.reason(cause));
    reserve.warnings().accept(warning);
  }

  @Override
  public void close() {
    try (log) {
      footprints.close();
    } catch (IOException e) {
      warnUnwritable(FootprintFile.NAME, e);
    }
  }
}
