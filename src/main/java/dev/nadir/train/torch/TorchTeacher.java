package dev.nadir.train.torch;

import static java.util.Objects.requireNonNull;

import dev.nadir.graph.Layer;
import dev.nadir.train.Teacher;
import java.util.List;
import org.bytedeco.pytorch.NoGradGuard;
import org.bytedeco.pytorch.Tensor;

/** Runs a {@link Teacher}. Its tensors belong to the scope that it was made in. */
final class TorchTeacher {
  private final TorchNetwork network;
  private final Layer scores;

  TorchTeacher(Teacher teacher, Compute compute) {
    network = new TorchNetwork(teacher.network(), teacher.weights(), compute);
    scores = teacher.network().coarseScores();
  }

  /** Its scores for NCHW images, at its own resolution. */
  Tensor scores(Tensor images) {
    try (NoGradGuard noGradients = new NoGradGuard()) {
      return requireNonNull(network.forward(images, List.of(scores), false).get(scores));
    }
  }
}
