package dev.nadir.train.torch;

import dev.nadir.device.Processor;
import dev.nadir.graph.Network;
import dev.nadir.graph.Weights;
import dev.nadir.train.Learner;
import org.bytedeco.pytorch.global.torch;

/** Makes learners that use BF16 where the processor has it, which doubles their speed. */
public final class TorchLearners implements Learner.Factory {
  @Override
  public Learner create(Network network, Weights weights, float[] classWeights, int threads) {
    torch.set_num_threads(threads);
    return new TorchLearner(network, weights, classWeights, Processor.current().hasBfloat16());
  }
}
