package dev.nadir.train.torch;

import dev.nadir.pixels.SampleType;
import dev.nadir.train.data.Batch;
import java.nio.ByteBuffer;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.Scalar;
import org.bytedeco.pytorch.ScalarTypeOptional;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.TensorOptions;
import org.bytedeco.pytorch.global.torch;
import org.bytedeco.pytorch.global.torch.ScalarType;

/**
 * Moves values between Java and libtorch. What is made here belongs to the caller's {@link
 * PointerScope}.
 */
final class Torch {
  /**
   * For {@code permute}: from the axes image, channel, row, column to image, row, column, channel.
   */
  static final long[] TO_CHANNELS_LAST = {0, 2, 3, 1};

  /** For {@code permute}: the reverse of {@link #TO_CHANNELS_LAST}. */
  static final long[] TO_CHANNELS_FIRST = {0, 3, 1, 2};

  private Torch() {}

  /** A tensor with a copy of {@code values}. */
  static Tensor tensor(float[] values, long... shape) {
    Tensor tensor = torch.empty(shape);
    tensor.data_ptr_float().put(values);
    return tensor;
  }

  /** A view of direct bytes, as uint8. */
  static Tensor view(ByteBuffer bytes, long... shape) {
    return view(bytes, ScalarType.Byte, shape);
  }

  /** A view of direct memory. */
  static Tensor view(ByteBuffer bytes, ScalarType type, long... shape) {
    return torch.from_blob(
        new BytePointer(bytes), shape, new TensorOptions().dtype(new ScalarTypeOptional(type)));
  }

  /** A batch's crops as NCHW, from 0 to 1. */
  static Tensor images(Batch batch) {
    boolean isBytes = batch.format().type() == SampleType.UINT8;
    Tensor crops =
        view(
                batch.samples(),
                isBytes ? ScalarType.Byte : ScalarType.Float,
                batch.size(),
                batch.sidePx(),
                batch.sidePx(),
                batch.format().bands())
            .permute(TO_CHANNELS_FIRST);
    return isBytes ? crops.to(ScalarType.Float).div_(scalar(255)) : crops.clone();
  }

  /** NHWC bytes as NCHW, from 0 to 1. */
  static Tensor images(ByteBuffer rgb, int count, int width, int height) {
    return view(rgb, count, height, width, 3)
        .permute(TO_CHANNELS_FIRST)
        .to(ScalarType.Float)
        .div_(scalar(255));
  }

  /** A tensor's values in row-major order. */
  static float[] values(Tensor tensor) {
    try (PointerScope scope = new PointerScope()) {
      float[] values = new float[(int) tensor.numel()];
      tensor.detach().to(ScalarType.Float).cpu().contiguous().data_ptr_float().get(values);
      return values;
    }
  }

  static Scalar scalar(double value) {
    return new Scalar(value);
  }
}
