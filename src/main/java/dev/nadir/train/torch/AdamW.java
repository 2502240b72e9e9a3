package dev.nadir.train.torch;

import static dev.nadir.train.torch.Torch.scalar;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.global.torch;

/**
 * Adam with decoupled weight decay on kernels. It is written out, and not taken from libtorch, so
 * that its state goes into a checkpoint that does not depend on libtorch's version. Its tensors
 * belong to the scope that it was made in.
 */
final class AdamW {
  private static final double BETA1 = 0.9;
  private static final double BETA2 = 0.99;
  private static final double EPSILON = 1e-8;
  private static final double WEIGHT_DECAY = 0.05;

  private record Entry(String name, Tensor value, Tensor mean, Tensor square) {}

  private final List<Entry> entries = new ArrayList<>();

  AdamW(Map<String, Tensor> tensors) {
    tensors.forEach(
        (name, tensor) -> {
          if (tensor.requires_grad()) {
            entries.add(
                new Entry(name, tensor, torch.zeros_like(tensor), torch.zeros_like(tensor)));
          }
        });
  }

  /** Applies and clears the gradients. The caller has turned gradient tracking off. */
  void update(int step, double learningRate) {
    double correction = Math.sqrt(1 - Math.pow(BETA2, step + 1));
    double size = learningRate * correction / (1 - Math.pow(BETA1, step + 1));
    for (Entry entry : entries) {
      Tensor gradient = entry.value().grad();
      if (entry.value().dim() > 1) {
        entry.value().mul_(scalar(1 - learningRate * WEIGHT_DECAY));
      }
      entry.mean().lerp_(gradient, scalar(1 - BETA1));
      entry.square().mul_(scalar(BETA2)).addcmul_(gradient, gradient, scalar(1 - BETA2));
      entry
          .value()
          .addcdiv_(
              entry.mean(),
              entry.square().sqrt().add_(scalar(EPSILON * correction)),
              scalar(-size));
      gradient.zero_();
    }
  }

  /** The moments, by name. */
  Map<String, Tensor> state() {
    Map<String, Tensor> state = new LinkedHashMap<>();
    for (Entry entry : entries) {
      state.put("adam.mean/" + entry.name(), entry.mean());
      state.put("adam.square/" + entry.name(), entry.square());
    }
    return state;
  }
}
