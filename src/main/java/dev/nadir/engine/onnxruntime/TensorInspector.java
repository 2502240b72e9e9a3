package dev.nadir.engine.onnxruntime;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import dev.nadir.BadInputException;
import dev.nadir.device.Processor;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.rewrite.InputRewrite;
import dev.nadir.graph.rewrite.RewriteTarget;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.pixels.SampleFormat;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Runs a model on single tiles, and exposes tensors from inside its graph. One thread uses it, and
 * its creator closes it.
 */
public final class TensorInspector implements AutoCloseable {
  /** Receives each requested tensor after a run. */
  public interface TensorConsumer {
    /** {@code floats} is empty unless the value is of a floating-point type. */
    void view(String name, long[] shape, Optional<FloatBuffer> floats);
  }

  private final String source;
  private final BatchShape tile;
  private final SampleFormat format;
  private final List<String> tensorNames;
  private final Session session;

  /** Loads a model's FP32 or INT8 file, with the named tensors as its outputs. */
  public TensorInspector(
      Model model, ModelFile variant, BatchShape tile, List<String> tensorNames, int threads) {
    this.source = variant.source();
    this.tile = tile;
    this.format = model.pixelFormat();
    this.tensorNames = tensorNames;
    OnnxGraph graph = new OnnxGraph(variant.onnx());
    InputRewrite.apply(
        graph, model.inputSpecOf(variant), model.normalisation(), tile, RewriteTarget.ONNX_RUNTIME);
    graph.setOutputs(tensorNames.stream().map(Tensors::nameOnly).toList());
    this.session = new Session(source, graph.build(), threads, Processor.current());
  }

  /** Runs a tile, in direct memory and the model's format. A batch is filled with copies of it. */
  public void run(ByteBuffer pixels, TensorConsumer viewer) {
    try (OnnxTensor input = Session.pixelTensor(asBatch(pixels), tile, format);
        OrtSession.Result result = session.ortSession().run(Map.of(session.inputName(), input))) {
      for (String name : tensorNames) {
        if (!(result.get(name).orElseThrow() instanceof OnnxTensor tensor)) {
          throw new BadInputException(
              source, "gives a list or a table, and not a map of the image");
        }
        viewer.view(
            name, tensor.getInfo().getShape(), Optional.ofNullable(tensor.getFloatBuffer()));
      }
    } catch (OrtException e) {
      throw new BadInputException(
          source,
          "fails on a tile of " + tile.width() + " x " + tile.height() + ": " + Session.reason(e),
          e);
    }
  }

  private ByteBuffer asBatch(ByteBuffer pixels) {
    if (tile.tiles() == 1) {
      return pixels;
    }
    ByteBuffer batch =
        ByteBuffer.allocateDirect(Math.multiplyExact(pixels.remaining(), tile.tiles()));
    while (batch.hasRemaining()) {
      batch.put(pixels.duplicate());
    }
    return batch.flip();
  }

  @Override
  public void close() {
    session.close();
  }
}
