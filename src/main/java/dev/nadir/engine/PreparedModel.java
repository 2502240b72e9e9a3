package dev.nadir.engine;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.graph.kernels.KernelRewrite;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.rewrite.InputRewrite;
import dev.nadir.graph.rewrite.NearestUpsampleRewrite;
import dev.nadir.graph.rewrite.OutputRewrite;
import dev.nadir.graph.rewrite.ResidualQdqRewrite;
import dev.nadir.graph.rewrite.RewriteTarget;
import dev.nadir.graph.rewrite.SignedQdqRewrite;
import dev.nadir.graph.rewrite.UnsignedQdqRewrite;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.kernels.Kernels;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.pixels.SampleFormat;

/**
 * A model's graph after it was rewritten for one back end and one batch shape, ready to be loaded.
 *
 * @param source names the model's file in messages
 * @param kernels those that the graph asks for on the CPU
 */
public record PreparedModel(
    String source,
    ModelProto onnx,
    BatchShape batch,
    SampleFormat input,
    TileOutputLayout output,
    Kernels kernels) {
  /** A buffer's size must fit an int, and TensorRT's tensors must have fewer than 2^31 elements. */
  private static final long MAX_BUFFER_BYTES = Integer.MAX_VALUE - 8;

  /**
   * Rewrites one of a model's variants: its FP32 file or its INT8 file.
   *
   * @param outputSpec describes the output of that same variant
   * @param asMask whether the graph is to give class ids, and not scores
   */
  public static PreparedModel rewrite(
      Model model,
      ModelFile variant,
      OutputSpec outputSpec,
      BatchShape batch,
      RewriteTarget target,
      boolean asMask) {
    return rewrite(model, variant, outputSpec, batch, target, asMask, Kernels.ONNXRUNTIME);
  }

  /**
   * Rewrites a variant to give scores on the CPU with these kernels. A model with no layer that
   * they speed up stays with ONNX Runtime's.
   */
  public static PreparedModel rewriteForCpu(
      Model model, ModelFile variant, OutputSpec outputSpec, BatchShape batch, Kernels kernels) {
    if (kernels.areOwn()) {
      PreparedModel prepared =
          rewrite(
              model,
              variant,
              outputSpec,
              batch,
              RewriteTarget.OWN_KERNELS,
              /* asMask= */ false,
              kernels);
      if (KernelRewrite.isUsedBy(prepared.onnx)) {
        return prepared;
      }
    }
    return rewrite(
        model, variant, outputSpec, batch, RewriteTarget.ONNX_RUNTIME, /* asMask= */ false);
  }

  private static PreparedModel rewrite(
      Model model,
      ModelFile variant,
      OutputSpec outputSpec,
      BatchShape batch,
      RewriteTarget target,
      boolean asMask,
      Kernels kernels) {
    OnnxGraph graph = new OnnxGraph(variant.onnx());
    InputSpec input = model.inputSpecOf(variant);
    if (target != RewriteTarget.TENSORRT) {
      UnsignedQdqRewrite.apply(
          graph,
          model.normalisation().isNeverNegative(),
          variant.metadata().quantizedFrom().isPresent());
      NearestUpsampleRewrite.apply(graph);
    } else {
      SignedQdqRewrite.apply(graph);
      ResidualQdqRewrite.apply(graph);
    }
    InputRewrite.apply(graph, input, model.normalisation(), batch, target);
    TileOutputLayout output =
        OutputRewrite.apply(graph, outputSpec, batch, model.file().metadata().threshold(), asMask);
    if (output.bytesPerTile(batch) * batch.tiles() > MAX_BUFFER_BYTES) {
      throw new BadInputException(
          variant.source(),
          "its scores for "
              + batch.width()
              + " x "
              + batch.height()
              + " pixels take over 2 GB; use smaller tiles");
    }
    if (kernels.areOwn()) {
      KernelRewrite.apply(graph, kernels.toString());
    }
    return new PreparedModel(
        variant.source(), graph.build(), batch, model.pixelFormat(), output, kernels);
  }

  /** The bytes of one tile's pixels. */
  public int pixelBytes() {
    return Math.multiplyExact(batch.width() * batch.height(), input.pixelBytes());
  }

  /** The bytes of one tile's output. */
  public int outputBytes() {
    return (int) output.bytesPerTile(batch);
  }
}
