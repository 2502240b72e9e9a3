package dev.nadir.labels;

import dev.nadir.classes.LandClass;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** Labels that are stored as an image, on that image's own grid. Closing them closes the raster. */
final class ImageLabels implements Labels {
  private final Raster raster;
  private final LabelCoding coding;
  private final LabelNotes notes;
  private final boolean isLossy;
  private final Map<Integer, Integer> rowsByValue = new HashMap<>();

  ImageLabels(Raster raster, LabelCoding coding, LabelNotes notes) {
    this.raster = raster;
    this.coding = coding;
    this.notes = notes;
    isLossy = coding.isLossy(raster.path());
    if (isLossy) {
      String effect =
          coding.kind() == LabelCoding.Kind.IDS
              ? "which changes ids into other ids"
              : "so each pixel gets the nearest class, and edges may be wrong";
      notes.add(
          raster.path(),
          "was saved with lossy compression or smoothed, "
              + effect
              + "; save labels as PNG, and resize them by the nearest pixel");
    }
  }

  @Override
  public byte[] read(Window window) {
    RgbImage picture = RgbImage.read(raster, window);
    byte[] ids = picture.noData().clone();
    Map<Integer, Long> unknownPixels = new HashMap<>();
    LabelValues.forEachRun(
        picture,
        (value, start, end) -> {
          int row =
              rowsByValue.computeIfAbsent(value, first -> coding.rowOf(value, picture, isLossy));
          Arrays.fill(
              ids, start, end, (byte) (row == LabelCoding.UNKNOWN ? LandClass.NO_DATA : row));
          if (row == LabelCoding.UNKNOWN) {
            unknownPixels.merge(value, (long) end - start, Long::sum);
          }
        });
    unknownPixels.forEach(
        (value, pixels) ->
            notes.addUnknown(
                new LabelReader.UnknownValue(
                    coding.describe(value, picture), raster.path(), pixels)));
    return ids;
  }

  @Override
  public void close() {
    raster.close();
  }
}
