package dev.nadir.train.weights;

import static java.util.Objects.requireNonNull;

import dev.nadir.classes.ClassList;
import dev.nadir.core.SegmentationCore;
import dev.nadir.graph.builder.Network;
import dev.nadir.graph.builder.Weights;
import dev.nadir.model.Model;
import dev.nadir.nets.Dinov2;
import dev.nadir.pretrained.BackboneWeights;
import dev.nadir.pretrained.PublishedBackbone;
import dev.nadir.teach.LessonClasses;
import dev.nadir.teach.export.TaughtRecord;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where a run gets its {@link InitialWeights}. With neither component they are random, except that
 * DINOv2 gets the backbone that was downloaded for it.
 *
 * @param model a Nadir model to go on from
 * @param backbone a torchvision ResNet's file or, for DINOv2, a copy of its publisher's folder
 */
public record WeightSource(@Nullable Model model, @Nullable Path backbone) {
  /** Reads the weights for a network. Those that the source lacks are drawn from {@code seed}. */
  public InitialWeights load(Network network, ClassList classes, long seed) {
    if (model != null) {
      // A taught model starts the network as its source would. Its head is left behind.
      ClassList oldClasses =
          TaughtRecord.readFrom(model)
              .map(taught -> LessonClasses.named(taught.sourceClasses()))
              .orElseGet(() -> SegmentationCore.classesOf(requireNonNull(model)));
      return ModelWeights.read(model, oldClasses, network, classes, seed);
    }
    Optional<Dinov2> dinov2 = Dinov2.named(network.name());
    if (dinov2.isEmpty() && backbone != null) {
      return ResNetWeights.read(backbone, network, seed);
    }
    Map<String, float[]> pretrained =
        dinov2.map(found -> dinov2Backbone(found, network)).orElse(Map.of());
    // The backbone's random values are drawn too, though they are replaced: all layers share one
    // random sequence, so skipping them would give the same seed another head.
    Weights weights = Weights.random(network, seed);
    weights.arrays().putAll(pretrained);
    return new InitialWeights(weights, Set.of(), InitialWeights.Origin.NONE);
  }

  private Map<String, float[]> dinov2Backbone(Dinov2 dinov2, Network network) {
    return backbone == null
        ? BackboneWeights.fromModel(Model.named(dinov2.name()).file(), network)
        : BackboneWeights.fromPublished(PublishedBackbone.of(dinov2).findIn(backbone), network);
  }
}
