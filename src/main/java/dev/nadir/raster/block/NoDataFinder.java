package dev.nadir.raster.block;

import dev.nadir.pixels.NoDataChoice;
import dev.nadir.pixels.SampleType;
import dev.nadir.pixels.Validity;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the pixels of a decoded block that hold no data: by GDAL's rules, with alpha of any type,
 * and wherever a sample that is read is not a finite number. Immutable.
 */
public final class NoDataFinder {
  private final BandLayout bands;
  private final List<Integer> chosenBands;

  /** The bands that must all have their no-data value. */
  private final List<Integer> comparedBands;

  /** The band that is 0 where there is no data, or {@link BandLayout#NO_ALPHA}. */
  private final int alpha;

  /** The length of a block's rows if the fringe of a collar is looked for, and otherwise 0. */
  private final int fringeRowLength;

  /**
   * A finder for an image of which {@code chosenBands}, counted from 0, are read as data.
   *
   * @param choice what the user says marks no-data; null for what the file declares
   */
  public NoDataFinder(
      BlockSource source, List<Integer> chosenBands, @Nullable NoDataChoice choice) {
    BandLayout declared = source.bands();
    boolean hasFringe = choice != null && source.isLossy() && declared.type() == SampleType.UINT8;
    this.fringeRowLength = hasFringe ? source.layout().blockWidth() : 0;
    this.bands = choice == null ? declared : declared.withNoDataChoice(choice, chosenBands);
    this.chosenBands = chosenBands;

    this.comparedBands =
        choice != null ? chosenBands : IntStream.range(0, bands.count()).boxed().toList();
    // A band that is read is data whatever its tag says, as infrared is often tagged as alpha.
    this.alpha = chosenBands.contains(bands.alpha()) ? BandLayout.NO_ALPHA : bands.alpha();
  }

  /** Whether the image has any means of marking a pixel as no-data. */
  public boolean canHaveNoData() {
    return isDeclared() || bands.type().isFloat();
  }

  /** Whether a value, an alpha band or a palette marks no-data. */
  public boolean isDeclared() {
    return marksByValue() || alpha >= 0 || !bands.transparent().isEmpty();
  }

  /** Whether no-data is a value of the samples, which may be an extreme one such as -9999. */
  public boolean marksByValue() {
    return !bands.noData().isEmpty();
  }

  /** The band that marks no-data as alpha, if one does. */
  public OptionalInt alphaInUse() {
    return alpha >= 0 && !marksByValue() ? OptionalInt.of(alpha) : OptionalInt.empty();
  }

  /**
   * Sets each pixel's byte in {@code noData} to {@link Validity#NO_DATA} or 0. No-data values take
   * precedence over alpha, and a pixel is no-data only if every band has its no-data value.
   */
  public void find(List<SamplePlane> planes, int pixelCount, byte[] noData) {
    Arrays.fill(noData, 0, pixelCount, isDeclared() ? Validity.NO_DATA : 0);
    if (marksByValue()) {
      for (int band : comparedBands) {
        if (!keepWhereEqual(planes.get(band), bands.noData().get(band), pixelCount, noData)) {
          break;
        }
      }
      if (fringeRowLength > 0) {
        LossyFringe.mark(
            noData, fringeRowLength, pixelCount, pixel -> isCloseToNoData(planes, pixel));
      }
    } else if (alpha >= 0) {
      keepWhereEqual(planes.get(alpha), 0, pixelCount, noData);
      markWhereNotFinite(planes.get(alpha), pixelCount, noData);
    } else if (!bands.transparent().isEmpty()) {
      byte[] markByIndex = new byte[256];
      bands.transparent().forEach(index -> markByIndex[index] = Validity.NO_DATA);
      SamplePlane plane = planes.get(0);
      for (int i = 0; i < pixelCount; i++) {
        noData[i] = markByIndex[plane.data()[plane.first() + i * plane.step()] & 0xff];
      }
    }
    chosenBands.forEach(band -> markWhereNotFinite(planes.get(band), pixelCount, noData));
  }

  private boolean isCloseToNoData(List<SamplePlane> planes, int pixel) {
    for (int band : comparedBands) {
      SamplePlane plane = planes.get(band);
      int sample = plane.data()[plane.first() + pixel * plane.step()] & 0xff;
      if (Math.abs(sample - bands.noData().get(band)) > LossyFringe.TOLERANCE) {
        return false;
      }
    }
    return true;
  }

  private void markWhereNotFinite(SamplePlane plane, int pixelCount, byte[] noData) {
    SampleType type = bands.type();
    for (int i = 0; type.isFloat() && i < pixelCount; i++) {
      if (!Double.isFinite(type.get(plane.data(), plane.first() + i * plane.step()))) {
        noData[i] = Validity.NO_DATA;
      }
    }
  }

  /**
   * Clears the mark of each pixel whose sample is not {@code value}. Returns whether any mark is
   * left.
   */
  private boolean keepWhereEqual(SamplePlane plane, double value, int pixelCount, byte[] noData) {
    byte[] data = plane.data();
    SampleType type = bands.type();
    int step = plane.step();
    int offset = plane.first();
    int marksLeft = 0;
    if (type.bytes == 1 && type.canHold(value)) {
      byte wanted = (byte) value;
      for (int i = 0; i < pixelCount; i++, offset += step) {
        noData[i] = data[offset] == wanted ? noData[i] : 0;
        marksLeft |= noData[i];
      }
      return marksLeft != 0;
    }
    double wanted = asStored(value);
    for (int i = 0; i < pixelCount; i++, offset += step) {
      double sample = type.get(data, offset);
      noData[i] =
          sample == wanted || (Double.isNaN(sample) && Double.isNaN(wanted)) ? noData[i] : 0;
      marksLeft |= noData[i];
    }
    return marksLeft != 0;
  }

  /** Rounds a no-data value to the precision of the samples that it is compared with. */
  private double asStored(double value) {
    if (bands.type() == SampleType.FLOAT32) {
      return (float) value;
    }
    return bands.type().isFloat() ? value : (double) (long) value;
  }
}
