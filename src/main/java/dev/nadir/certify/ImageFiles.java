package dev.nadir.certify;

import dev.nadir.NadirException;
import dev.nadir.classes.LandClass;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.files.InputFile;
import dev.nadir.files.TempFolder;
import dev.nadir.mask.ClassMask;
import dev.nadir.message.Progress;
import dev.nadir.output.Outputs;
import dev.nadir.pixels.Window;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Images that are opened, mapped and written each time, by the same calls as {@code segment} makes.
 */
public final class ImageFiles extends PacedWork {
  private final Path source;
  private final List<Path> images;
  private final TempFolder folder;
  private final Path mask;
  private String firstSize = "";

  /** {@code source} is an image, or a folder of them. */
  public ImageFiles(Path source) {
    this.source = source;
    images = Files.isDirectory(source) ? ImageFolder.list(source) : List.of(source);
    folder = new TempFolder();
    mask = folder.resolve("mask.tif");
  }

  @Override
  SegmentationInfo segment(SegmentationCore core, int frame) {
    return segmentTo(mask, core, frame);
  }

  private SegmentationInfo segmentTo(Path output, SegmentationCore core, int frame) {
    try (Raster image =
        Raster.open(
            images.get(frame % images.size()), core.options().readOptionsFor(core.model()))) {
      if (frame == 0) {
        firstSize = image.width() + " x " + image.height() + " px";
      }
      return core.segment(image, Outputs.maskOnly(output, /* overwrite= */ true), Progress.NONE)
          .info();
    }
  }

  @Override
  MaskCheck.Sample sample(int frame) {
    Path kept = folder.resolve("timed-" + frame + ".tif");
    try {
      Files.copy(mask, kept);
    } catch (IOException e) {
      throw new NadirException(kept + ": cannot be written: " + InputFile.reason(e), e);
    }
    return reference -> {
      Path expected = folder.resolve("reference-" + frame % images.size() + ".tif");
      if (!Files.exists(expected)) {
        segmentTo(expected, reference, frame);
      }
      return agreement(kept, expected);
    };
  }

  /** Pixels that have no data in either mask are left out. */
  private static double agreement(Path first, Path second) {
    long valid = 0;
    long equal = 0;
    try (ClassMask one = ClassMask.open(first);
        ClassMask other = ClassMask.open(second)) {
      for (Window strip : one.strips()) {
        byte[] ids = one.read(strip);
        byte[] otherIds = other.read(strip);
        for (int i = 0; i < ids.length; i++) {
          boolean hasData = (ids[i] & otherIds[i] & 0xff) != LandClass.NO_DATA;
          valid += hasData ? 1 : 0;
          equal += hasData && ids[i] == otherIds[i] ? 1 : 0;
        }
      }
    }
    return valid == 0 ? 1 : (double) equal / valid;
  }

  @Override
  String describe() {
    return firstSize
        + ", "
        + images.size()
        + " from "
        + source.toAbsolutePath().normalize().getFileName();
  }

  @Override
  Scope.Kind kind() {
    return Scope.Kind.FILES;
  }

  @Override
  public void close() {
    folder.close();
  }
}
