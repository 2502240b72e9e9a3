package dev.nadir.train.torch;

import static dev.nadir.train.torch.Torch.scalar;

import dev.nadir.BadInputException;
import dev.nadir.graph.Layer;
import dev.nadir.graph.Network;
import dev.nadir.graph.Weights;
import dev.nadir.train.Batch;
import dev.nadir.train.CellShares;
import dev.nadir.train.Learner;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.NoGradGuard;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.global.torch;
import org.bytedeco.pytorch.global.torch.ScalarType;

/** Trains a network on libtorch, with cross-entropy, MSD and HSE. */
final class TorchLearner implements Learner {
  private static final double MAX_AVERAGE_DECAY = 0.998;
  private static final double MSD_WEIGHT = 0.5;
  private static final double HSE_WEIGHT = 0.5;

  /** Owns the tensors that outlive a step. */
  private final PointerScope lifetime = new PointerScope();

  private final Network network;
  private final boolean bfloat16;
  private final TorchNetwork live;
  private final AdamW optimiser;
  private final Tensor classWeights;
  private final Map<String, Tensor> averages = new LinkedHashMap<>();
  private final Map<String, Tensor> state = new LinkedHashMap<>();

  TorchLearner(Network network, Weights weights, float[] classWeights, boolean bfloat16) {
    this.network = network;
    this.bfloat16 = bfloat16;
    this.live =
        new TorchNetwork(network, weights, bfloat16 ? ScalarType.BFloat16 : ScalarType.Float);
    this.optimiser = new AdamW(live.tensors());
    this.classWeights = Torch.tensor(classWeights, classWeights.length);
    live.tensors()
        .forEach(
            (name, tensor) -> {
              Tensor average = tensor.detach().clone();
              averages.put(name, average);
              state.put("weights/" + name, tensor);
              state.put("average/" + name, average);
            });
    state.putAll(optimiser.state());
  }

  @Override
  public double learn(Batch batch, int step, double learningRate) {
    try (PointerScope scope = new PointerScope()) {
      Tensor loss = loss(batch);
      loss.backward();
      try (NoGradGuard noGradients = new NoGradGuard()) {
        optimiser.update(step, learningRate);
        // The average spans about a twentieth of the steps so far, so that short runs are not held
        // back.
        double decay = Math.min(MAX_AVERAGE_DECAY, step / (step + 20.0));
        averages.forEach(
            (name, average) -> average.lerp_(live.tensors().get(name), scalar(1 - decay)));
      }
      return loss.item_float();
    }
  }

  private Tensor loss(Batch batch) {
    long size = batch.size();
    long side = batch.sidePx();
    Tensor images =
        Torch.view(batch.rgb(), size, side, side, 3)
            .permute(0, 3, 1, 2)
            .to(ScalarType.Float)
            .div_(scalar(255));
    Layer coarse = network.scores().input();
    List<Layer> heads = network.detailHeads();
    List<Tensor> outputs =
        live.forward(
            images,
            Stream.concat(heads.stream(), Stream.of(coarse, network.scores())).toList(),
            true);

    int finest = heads.stream().mapToInt(Layer::stride).reduce(coarse.stride(), Math::min);
    int classes = coarse.channels();
    Tensor shares =
        Torch.tensor(
            CellShares.of(batch.ids(), batch.sidePx(), finest, classes),
            size,
            classes,
            side / finest,
            side / finest);
    Tensor edges =
        Torch.tensor(
                CellShares.of(batch.edges(), batch.sidePx(), finest, 2),
                size,
                2,
                side / finest,
                side / finest)
            .narrow(1, 1, 1);
    Tensor labelled = shares.transpose(0, 1).sum(0L).unsqueeze(1);

    Tensor loss =
        Losses.crossEntropy(
            outputs.get(heads.size() + 1), Torch.view(batch.ids(), size, side, side), classWeights);
    Tensor scores = outputs.get(heads.size());
    loss = loss.add(Losses.hse(scores, pooled(shares, scores)), scalar(HSE_WEIGHT));
    for (Tensor logits : outputs.subList(0, heads.size())) {
      loss =
          loss.add(
              Losses.msd(logits, pooled(edges, logits), pooled(labelled, logits)),
              scalar(MSD_WEIGHT / heads.size()));
    }
    return loss;
  }

  private static Tensor pooled(Tensor map, Tensor like) {
    return torch.adaptive_avg_pool2d(map, like.size(2), like.size(3));
  }

  @Override
  public Weights averagedWeights() {
    return new Weights(copy(averages));
  }

  @Override
  public Map<String, float[]> state() {
    return copy(state);
  }

  private static Map<String, float[]> copy(Map<String, Tensor> tensors) {
    Map<String, float[]> arrays = new LinkedHashMap<>();
    tensors.forEach((name, tensor) -> arrays.put(name, Torch.values(tensor)));
    return arrays;
  }

  @Override
  public void restore(Map<String, float[]> saved) {
    try (PointerScope scope = new PointerScope();
        NoGradGuard noGradients = new NoGradGuard()) {
      state.forEach(
          (name, tensor) -> {
            float[] values = saved.get(name);
            if (values == null || values.length != tensor.numel()) {
              throw new BadInputException(
                  "the checkpoint lacks " + name + "; delete it to train from the start");
            }
            tensor.copy_(Torch.tensor(values, values.length).reshape_as(tensor));
          });
    }
  }

  @Override
  public String arithmetic() {
    return bfloat16 ? "bf16" : "fp32";
  }

  @Override
  public void close() {
    lifetime.close();
  }
}
