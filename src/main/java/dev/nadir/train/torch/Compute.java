package dev.nadir.train.torch;

import dev.nadir.device.Processor;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.global.torch;
import org.bytedeco.pytorch.global.torch.ScalarType;

/** Where libtorch computes, and the type of activations there. Weights stay in FP32. */
record Compute(boolean cuda, ScalarType arithmetic) {
  static final Compute PLAIN = new Compute(false, ScalarType.Float);

  /** A GPU if libtorch finds one; else BF16 where the processor has it, which doubles the speed. */
  static Compute best() {
    boolean cuda = torch.cuda_is_available();
    return new Compute(
        cuda, !cuda && Processor.current().hasBfloat16() ? ScalarType.BFloat16 : ScalarType.Float);
  }

  Tensor place(Tensor tensor) {
    return cuda ? tensor.cuda() : tensor;
  }
}
