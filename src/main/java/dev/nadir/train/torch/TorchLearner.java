package dev.nadir.train.torch;

import static dev.nadir.train.torch.Torch.scalar;
import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.eval.LabelCodes;
import dev.nadir.graph.builder.Layer;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Weights;
import dev.nadir.train.Learner;
import dev.nadir.train.data.Batch;
import dev.nadir.train.recipe.Loss;
import dev.nadir.train.recipe.Recipe;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.LongOptional;
import org.bytedeco.pytorch.NoGradGuard;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.global.torch;
import org.bytedeco.pytorch.global.torch.ScalarType;
import org.jspecify.annotations.Nullable;

/** Trains a network on libtorch. */
final class TorchLearner implements Learner {
  private static final double MAX_AVERAGE_DECAY = 0.998;

  /** Frees the tensors that outlive a step, when it is closed. */
  private final PointerScope lifetime = new PointerScope();

  private final Network network;
  private final ComputeDevice device;
  private final TorchNetwork current;

  /** A running average of the current network's weights, which is what is validated and written. */
  private final TorchNetwork averaged;

  private final long seed;
  private final Optimizers optimizers;
  private final BatchLoss losses;
  private final @Nullable SteadyLoss steadyLoss;

  /** The tensors of a checkpoint, under their names in it. */
  private final Map<String, Tensor> state = new LinkedHashMap<>();

  TorchLearner(
      Network network,
      Weights weights,
      Recipe recipe,
      LabelCodes codes,
      float[] classWeights,
      ComputeDevice device) {
    this.network = network;
    this.device = device;
    current = new TorchNetwork(network.unfrozenLayers(), weights, device);
    averaged = new TorchNetwork(network.unfrozenLayers(), weights, device);
    seed = recipe.seed();
    optimizers =
        new Optimizers(
            recipe.optimizerConfig(), current.tensors(), Muon.kernelsOf(network), device);
    losses = new BatchLoss(network, recipe.objective(), codes, classWeights, device);
    steadyLoss =
        recipe.objective().losses().contains(Loss.STEADY)
            ? new SteadyLoss(
                network.coarseScores(),
                new TorchNetwork(network.inferenceLayers(), weights, device))
            : null;
    current.tensors().forEach((name, tensor) -> state.put("weights/" + name, tensor));
    averaged.tensors().forEach((name, tensor) -> state.put("average/" + name, tensor));
    state.putAll(optimizers.state());
  }

  @Override
  public void refitBatchNorm(Set<String> convolutions, Iterator<Batch> batches) {
    BatchNormStatistics statistics = new BatchNormStatistics();
    try (PointerScope scope = new PointerScope();
        NoGradGuard noGradients = new NoGradGuard()) {
      while (batches.hasNext()) {
        Batch batch = batches.next();
        current.forward(
            Torch.images(batch),
            backboneOutput(batch),
            List.of(network.coarseScores()),
            /* training= */ false,
            (conv, sum) -> {
              if (convolutions.contains(conv.name())) {
                statistics.add(conv, sum);
              }
            });
      }
      statistics.refit(current);
    }
  }

  @Override
  public double trainStep(Batch batch, int step, double learningRate) {
    try (PointerScope scope = new PointerScope()) {
      // Dropout then depends on the step alone, so a resumed run drops what an unbroken one would.
      long stepSeed = seed * 1_000_003 + step;
      torch.manual_seed(stepSeed);
      Tensor loss =
          steadyLoss != null
              ? steadyLoss.of(current, batch, new SplittableRandom(stepSeed))
              : losses.total(
                  forward(current, batch, losses.requiredLayers(), /* training= */ true), batch);
      loss.backward();
      try (NoGradGuard noGradients = new NoGradGuard()) {
        optimizers.update(step, learningRate);
        // The average spans about a twentieth of the steps so far, so that short runs are not held
        // back.
        double decay = Math.min(MAX_AVERAGE_DECAY, step / (step + 20.0));
        averaged
            .tensors()
            .forEach((name, average) -> average.lerp_(current.tensor(name), scalar(1 - decay)));
      }
      return loss.item_float();
    }
  }

  @Override
  public byte[] predict(Batch batch) {
    try (PointerScope scope = new PointerScope();
        NoGradGuard noGradients = new NoGradGuard()) {
      Tensor scores = averagedScores(batch);
      byte[] classes = new byte[batch.labelCodes().capacity()];
      torch
          .max(scores, 1)
          .get1()
          .to(ScalarType.Byte)
          .cpu()
          .contiguous()
          .data_ptr_byte()
          .get(classes);
      return classes;
    }
  }

  @Override
  public float[] scores(Batch batch, int stridePx) {
    try (PointerScope scope = new PointerScope();
        NoGradGuard noGradients = new NoGradGuard()) {
      return Torch.values(
          averagedScores(batch)
              .slice(2, new LongOptional(), new LongOptional(), stridePx)
              .slice(3, new LongOptional(), new LongOptional(), stridePx)
              .permute(Torch.TO_CHANNELS_LAST));
    }
  }

  private Tensor averagedScores(Batch batch) {
    return requireNonNull(
        forward(averaged, batch, List.of(network.scores()), /* training= */ false)
            .get(network.scores()));
  }

  private Map<Layer, Tensor> forward(
      TorchNetwork torchNetwork, Batch batch, List<Layer> outputs, boolean training) {
    return torchNetwork.forward(
        Torch.images(batch), backboneOutput(batch), outputs, training, (conv, sum) -> {});
  }

  /**
   * The frozen backbone's cached features for the batch; empty if the network has no such backbone.
   */
  private Map<Layer, Tensor> backboneOutput(Batch batch) {
    Layer backbone = network.frozenBackbone();
    if (backbone == null) {
      return Map.of();
    }
    ByteBuffer bytes = requireNonNull(batch.backboneFeatures());
    int cells = batch.sidePx() / backbone.stride();
    Tensor values =
        Torch.view(bytes, ScalarType.BFloat16, batch.size(), cells, cells, backbone.channels());
    return Map.of(
        backbone,
        device.toDevice(values).permute(Torch.TO_CHANNELS_FIRST).to(device.activationType()));
  }

  @Override
  public void setAveragedWeights(Weights weights) {
    overwrite(averaged.tensors(), weights.arrays());
  }

  @Override
  public Weights averagedWeights() {
    return new Weights(toArrays(averaged.tensors()));
  }

  @Override
  public Map<String, float[]> state() {
    return toArrays(state);
  }

  private static Map<String, float[]> toArrays(Map<String, Tensor> tensors) {
    Map<String, float[]> arrays = new LinkedHashMap<>();
    tensors.forEach((name, tensor) -> arrays.put(name, Torch.values(tensor)));
    return arrays;
  }

  @Override
  public void restore(Map<String, float[]> saved) {
    overwrite(state, saved);
  }

  private static void overwrite(Map<String, Tensor> tensors, Map<String, float[]> saved) {
    try (PointerScope scope = new PointerScope();
        NoGradGuard noGradients = new NoGradGuard()) {
      tensors.forEach(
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
  public String numberFormat() {
    return device.activationType() == ScalarType.BFloat16 ? "bf16" : "fp32";
  }

  @Override
  public String device() {
    return device.cuda() ? "cuda" : "cpu";
  }

  @Override
  public void close() {
    lifetime.close();
  }
}
