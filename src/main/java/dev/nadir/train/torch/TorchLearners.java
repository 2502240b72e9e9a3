package dev.nadir.train.torch;

import dev.nadir.NativeLoading;
import dev.nadir.graph.Network;
import dev.nadir.graph.Weights;
import dev.nadir.train.Learner;
import dev.nadir.train.Recipe;
import dev.nadir.train.Teacher;
import org.bytedeco.pytorch.global.torch;
import org.jspecify.annotations.Nullable;

/** Makes learners on the best hardware that libtorch finds. */
public final class TorchLearners implements Learner.Factory {
  @Override
  public Learner create(
      Network network,
      Weights weights,
      @Nullable Teacher teacher,
      Recipe recipe,
      float[] classWeights,
      int threads) {
    NativeLoading.load(torch.class, NativeLoading.BLAS + "gomp c10 torch_cpu torch jnitorch");
    torch.set_num_threads(threads);
    return new TorchLearner(network, weights, teacher, recipe, classWeights, Compute.best());
  }
}
