package dev.nadir.train.torch;

import static dev.nadir.train.torch.Torch.scalar;
import static java.util.Objects.requireNonNull;

import dev.nadir.graph.Layer;
import dev.nadir.graph.Network;
import dev.nadir.train.Batch;
import dev.nadir.train.CellShares;
import dev.nadir.train.EdgePyramid;
import dev.nadir.train.Loss;
import dev.nadir.train.Objective;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.bytedeco.pytorch.Tensor;
import org.bytedeco.pytorch.global.torch;

/**
 * Sums the losses of an {@link Objective} on one batch. Its tensors belong to the scope that it was
 * made in.
 */
final class BatchLoss {
  private static final double MSD_WEIGHT = 0.5;
  private static final double HSE_WEIGHT = 0.5;
  private static final double OHEM_PROBABILITY = 0.65;
  private static final int OHEM_PIXELS = 10_000;

  private final Network network;
  private final Objective objective;
  private final Compute compute;
  private final Tensor classWeights;
  private final List<Layer> detailHeads;
  private final List<Layer> auxiliary;

  BatchLoss(Network network, Objective objective, float[] classWeights, Compute compute) {
    this.network = network;
    this.objective = objective;
    this.compute = compute;
    this.classWeights = compute.place(Torch.tensor(classWeights, classWeights.length));
    detailHeads = has(Loss.MSD) ? network.detailHeads() : List.of();
    auxiliary = has(Loss.AUX) ? network.auxiliary() : List.of();
  }

  /** The layers that {@link #of} needs. */
  List<Layer> outputs() {
    return Stream.of(List.of(network.scores(), network.coarseScores()), detailHeads, auxiliary)
        .flatMap(List::stream)
        .toList();
  }

  Tensor of(Map<Layer, Tensor> outputs, Batch batch) {
    Tensor ids =
        compute.place(Torch.view(batch.ids(), batch.size(), batch.sidePx(), batch.sidePx()));
    Tensor scores = requireNonNull(outputs.get(network.scores()));
    Tensor loss =
        Losses.crossEntropy(
            scores,
            has(Loss.OHEM) ? Losses.hardOnly(scores, ids, OHEM_PROBABILITY, OHEM_PIXELS) : ids,
            classWeights);
    for (Layer head : auxiliary) {
      loss =
          loss.add(
              Losses.crossEntropy(requireNonNull(outputs.get(head)), ids, classWeights),
              scalar(objective.auxiliaryWeight()));
    }
    if (!has(Loss.MSD) && !has(Loss.HSE) && !has(Loss.DICE)) {
      return loss;
    }

    int finest =
        detailHeads.stream()
            .mapToInt(Layer::stride)
            .reduce(network.coarseScores().stride(), Math::min);
    Tensor shares = shares(batch, batch.ids(), finest, network.scores().channels());
    Tensor coarse = requireNonNull(outputs.get(network.coarseScores()));
    if (has(Loss.HSE)) {
      loss = loss.add(Losses.hse(coarse, pooled(shares, coarse)), scalar(HSE_WEIGHT));
    }
    if (has(Loss.DICE)) {
      loss = loss.add(Losses.dice(coarse, pooled(shares, coarse)));
    }
    if (has(Loss.MSD)) {
      Tensor edges = shares(batch, EdgePyramid.of(batch), finest, 2).narrow(1, 1, 1);
      Tensor labelled = shares.transpose(0, 1).sum(0L).unsqueeze(1);
      for (Layer head : detailHeads) {
        Tensor logits = requireNonNull(outputs.get(head));
        loss =
            loss.add(
                Losses.msd(logits, pooled(edges, logits), pooled(labelled, logits)),
                scalar(MSD_WEIGHT / detailHeads.size()));
      }
    }
    return loss;
  }

  private Tensor shares(Batch batch, ByteBuffer values, int cellPx, int count) {
    int cells = batch.sidePx() / cellPx;
    return compute.place(
        Torch.tensor(
            CellShares.of(values, batch.sidePx(), cellPx, count),
            batch.size(),
            count,
            cells,
            cells));
  }

  private static Tensor pooled(Tensor map, Tensor like) {
    return torch.adaptive_avg_pool2d(map, like.size(2), like.size(3));
  }

  private boolean has(Loss loss) {
    return objective.losses().contains(loss);
  }
}
