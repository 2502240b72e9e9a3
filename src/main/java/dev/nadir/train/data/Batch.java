package dev.nadir.train.data;

import dev.nadir.pixels.SampleFormat;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The crops of one step, in direct memory that each step reuses. Every buffer is in the order crop,
 * row, column, channel.
 *
 * @param size the number of crops
 * @param samples the pixels. Bytes run from 0 to 255, and floats are already scaled for the
 *     network.
 * @param labelCodes for each pixel, its label's code in {@link dev.nadir.eval.LabelCodes}, or 255
 *     if it has none
 * @param teacherMaps a teacher's output for the same ground
 * @param backboneFeatures a frozen backbone's output for these crops, as 16-bit floats (BF16)
 */
public record Batch(
    int size,
    int sidePx,
    SampleFormat format,
    ByteBuffer samples,
    ByteBuffer labelCodes,
    @Nullable TeacherMaps teacherMaps,
    @Nullable ByteBuffer backboneFeatures) {

  /** Allocates {@code size} square crops of RGB bytes. */
  public static Batch allocate(int size, int sidePx) {
    return allocate(size, sidePx, SampleFormat.RGB_BYTES);
  }

  /** Allocates crops of any format. */
  public static Batch allocate(int size, int sidePx, SampleFormat format) {
    int pixels = size * sidePx * sidePx;
    return new Batch(
        size,
        sidePx,
        format,
        ByteBuffer.allocateDirect(format.pixelBytes() * pixels),
        ByteBuffer.allocateDirect(pixels),
        /* teacherMaps= */ null,
        /* backboneFeatures= */ null);
  }

  /** A view of one crop, without a teacher's maps. */
  Batch crop(int index) {
    return new Batch(
        1,
        sidePx,
        format,
        sliceOfCrop(samples, index),
        sliceOfCrop(labelCodes, index),
        /* teacherMaps= */ null,
        backboneFeatures == null ? null : sliceOfCrop(backboneFeatures, index));
  }

  private ByteBuffer sliceOfCrop(ByteBuffer buffer, int index) {
    int bytes = buffer.capacity() / size;
    return buffer.slice(index * bytes, bytes);
  }

  /** The same batch, with room for a teacher's maps. */
  public Batch withTeacherMaps(int classes) {
    return new Batch(
        size,
        sidePx,
        format,
        samples,
        labelCodes,
        TeacherMaps.allocate(sidePx, size * sidePx, classes),
        backboneFeatures);
  }

  /** The same batch, with room for a backbone's features. */
  public Batch withBackboneFeatures(int channels, int stridePx) {
    int cells = sidePx / stridePx;
    int bytes = Math.toIntExact((long) size * cells * cells * channels * Short.BYTES);
    return new Batch(
        size, sidePx, format, samples, labelCodes, teacherMaps, ByteBuffer.allocateDirect(bytes));
  }
}
