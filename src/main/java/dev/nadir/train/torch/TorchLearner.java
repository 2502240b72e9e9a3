package dev.nadir.train.torch;

import static dev.nadir.train.torch.Torch.scalar;
import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.graph.Layer;
import dev.nadir.graph.Network;
import dev.nadir.graph.Weights;
import dev.nadir.train.Batch;
import dev.nadir.train.Learner;
import dev.nadir.train.Recipe;
import dev.nadir.train.Teacher;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.pytorch.NoGradGuard;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.global.torch;
import org.bytedeco.pytorch.global.torch.ScalarType;
import org.jspecify.annotations.Nullable;

/** Trains a network on libtorch. */
final class TorchLearner implements Learner {
  private static final double MAX_AVERAGE_DECAY = 0.998;

  /** Owns the tensors that outlive a step. */
  private final PointerScope lifetime = new PointerScope();

  private final Network network;
  private final Compute compute;
  private final TorchNetwork live;
  private final TorchNetwork averaged;
  private final @Nullable TorchTeacher teacher;
  private final Descent descent;
  private final BatchLoss losses;
  private final Map<String, Tensor> state = new LinkedHashMap<>();

  TorchLearner(
      Network network,
      Weights weights,
      @Nullable Teacher teacher,
      Recipe recipe,
      float[] classWeights,
      Compute compute) {
    this.network = network;
    this.compute = compute;
    live = new TorchNetwork(network, weights, compute);
    averaged = new TorchNetwork(network, weights, compute);
    this.teacher = teacher == null ? null : new TorchTeacher(teacher, compute);
    descent = new Descent(recipe.method(), live.tensors());
    losses = new BatchLoss(network, recipe.objective(), classWeights, compute);
    live.tensors().forEach((name, tensor) -> state.put("weights/" + name, tensor));
    averaged.tensors().forEach((name, tensor) -> state.put("average/" + name, tensor));
    state.putAll(descent.state());
  }

  @Override
  public void refit(Set<String> convolutions, Iterator<Batch> batches) {
    Statistics statistics = new Statistics();
    try (PointerScope scope = new PointerScope();
        NoGradGuard noGradients = new NoGradGuard()) {
      while (batches.hasNext()) {
        live.forward(
            images(batches.next()),
            List.of(network.coarseScores()),
            false,
            (conv, sum) -> {
              if (convolutions.contains(conv.name())) {
                statistics.add(conv, sum);
              }
            });
      }
      statistics.refit(live);
    }
  }

  @Override
  public double learn(Batch batch, int step, double learningRate) {
    try (PointerScope scope = new PointerScope()) {
      Tensor images = images(batch);
      // The teacher goes first, so that its memory is free again when the gradient needs it.
      Tensor taught = teacher == null ? null : teacher.scores(images);
      Map<Layer, Tensor> outputs = live.forward(images, losses.outputs(), true);
      Tensor loss = losses.of(outputs, batch);
      if (taught != null) {
        loss =
            loss.add(
                Losses.distillation(requireNonNull(outputs.get(network.coarseScores())), taught));
      }
      loss.backward();
      try (NoGradGuard noGradients = new NoGradGuard()) {
        descent.update(step, learningRate);
        // The average spans about a twentieth of the steps so far, so that short runs are not held
        // back.
        double decay = Math.min(MAX_AVERAGE_DECAY, step / (step + 20.0));
        averaged
            .tensors()
            .forEach((name, average) -> average.lerp_(live.tensor(name), scalar(1 - decay)));
      }
      return loss.item_float();
    }
  }

  @Override
  public byte[] predict(Batch batch) {
    try (PointerScope scope = new PointerScope();
        NoGradGuard noGradients = new NoGradGuard()) {
      Tensor scores =
          requireNonNull(
              averaged
                  .forward(images(batch), List.of(network.scores()), false)
                  .get(network.scores()));
      byte[] classes = new byte[batch.ids().capacity()];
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

  private static Tensor images(Batch batch) {
    return Torch.view(batch.rgb(), batch.size(), batch.sidePx(), batch.sidePx(), 3)
        .permute(0, 3, 1, 2)
        .to(ScalarType.Float)
        .div_(scalar(255));
  }

  @Override
  public Weights averagedWeights() {
    return new Weights(copy(averaged.tensors()));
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
    return compute.arithmetic() == ScalarType.BFloat16 ? "bf16" : "fp32";
  }

  @Override
  public String device() {
    return compute.cuda() ? "cuda" : "cpu";
  }

  @Override
  public void close() {
    lifetime.close();
  }
}
