package dev.nadir.engine;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.graph.BatchShape;
import dev.nadir.graph.DoublingRewrite;
import dev.nadir.graph.InputForm;
import dev.nadir.graph.InputRewrite;
import dev.nadir.graph.OnnxGraph;
import dev.nadir.graph.OutputForm;
import dev.nadir.graph.OutputRewrite;
import dev.nadir.graph.SignedRewrite;
import dev.nadir.graph.Tail;
import dev.nadir.graph.Target;
import dev.nadir.graph.UnsignedRewrite;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;

/** A model as an engine runs it: rewritten for one back end and one shape. */
public record Program(String source, ModelProto onnx, BatchShape batch, OutputForm output) {
  /** A buffer's size must fit an int, and TensorRT's tensors must have fewer than 2^31 elements. */
  private static final long MAX_BUFFER_BYTES = Integer.MAX_VALUE - 8;

  /**
   * Rewrites one of a model's forms.
   *
   * @param tail the tail of that same form
   * @param asMask see {@link OutputRewrite#apply}
   */
  public static Program of(
      Model model, ModelFile form, Tail tail, BatchShape batch, Target target, boolean asMask) {
    OnnxGraph graph = new OnnxGraph(form.onnx());
    InputForm input = InputForm.of(form.source(), graph);
    if (target == Target.ONNX_RUNTIME) {
      UnsignedRewrite.apply(
          graph, model.normalisation().nonNegative(), form.metadata().quantizedFrom().isPresent());
      DoublingRewrite.apply(graph);
    } else {
      SignedRewrite.apply(graph);
    }
    InputRewrite.apply(graph, input, model.normalisation(), batch, target);
    OutputForm output =
        OutputRewrite.apply(graph, tail, batch, model.file().metadata().threshold(), asMask);
    if (output.bytes(batch) * batch.tiles() > MAX_BUFFER_BYTES) {
      throw new BadInputException(
          form.source(),
          "its scores for "
              + batch.width()
              + " x "
              + batch.height()
              + " pixels take over 2 GB; use smaller tiles");
    }
    return new Program(form.source(), graph.build(), batch, output);
  }

  /** The bytes of one tile's pixels. */
  public int pixelBytes() {
    return batch.width() * batch.height() * 3;
  }

  /** The bytes of one tile's output. */
  public int outputBytes() {
    return (int) output.bytes(batch);
  }
}
