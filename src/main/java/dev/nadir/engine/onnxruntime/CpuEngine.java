package dev.nadir.engine.onnxruntime;

import ai.onnx.proto.OnnxMl.ValueInfoProto;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtException;
import dev.nadir.NadirException;
import dev.nadir.device.Processor;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.TimedNetwork;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.kernels.Kernels;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.system.WorkerPool;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The {@link Engine} on ONNX Runtime. It reads and writes the slots' buffers in place. */
public final class CpuEngine implements Engine {
  /**
   * While every inference thread works on a slot, one more slot is being filled and another read.
   */
  private static final int SPARE_SLOTS = 2;

  private final PreparedModel prepared;
  private final int threads;
  private final int tilesAtOnce;
  private final Precision precision;
  private final Session session;
  private final WorkerPool inferenceThreads;
  private final List<CpuSlot> slots = new ArrayList<>();

  /**
   * Opens an engine.
   *
   * @param parallelTiles whether each thread runs a tile of its own, which gives the most tiles a
   *     second; else all threads share one tile, which gives it soonest
   */
  public CpuEngine(
      PreparedModel prepared, Precision precision, int threads, boolean parallelTiles) {
    this.prepared = prepared;
    this.threads = threads;
    this.precision = precision;
    this.session =
        new Session(
            prepared.source(), prepared.onnx(), parallelTiles ? 1 : threads, Processor.current());
    this.tilesAtOnce = parallelTiles ? threads : 1;
    this.inferenceThreads = new WorkerPool("infer", tilesAtOnce);
    int slotCount = parallelTiles ? threads + SPARE_SLOTS : 1;
    try {
      for (int i = 0; i < slotCount; i++) {
        slots.add(new CpuSlot());
      }
    } catch (OrtException e) {
      close();
      throw failure(e);
    }
  }

  private final class CpuSlot implements Slot {
    private final ByteBuffer pixels =
        ByteBuffer.allocateDirect(prepared.pixelBytes() * batchShape().tiles());
    private final ByteBuffer results =
        ByteBuffer.allocateDirect(prepared.outputBytes() * batchShape().tiles())
            .order(ByteOrder.nativeOrder());
    private final Map<String, OnnxTensor> input;
    private final Map<String, OnnxTensor> output;

    CpuSlot() throws OrtException {
      ValueInfoProto declared = prepared.onnx().getGraph().getOutput(0);
      OnnxJavaType type =
          prepared.output().kind() == ScoreKind.LABELS ? OnnxJavaType.UINT8 : OnnxJavaType.FLOAT;
      input =
          Map.of(session.inputName(), Session.pixelTensor(pixels, batchShape(), prepared.input()));
      output =
          Map.of(
              declared.getName(),
              OnnxTensor.createTensor(
                  Session.environment(), results, Tensors.shape(declared), type));
    }

    @Override
    public ByteBuffer pixels(int tile) {
      return pixels.slice(tile * prepared.pixelBytes(), prepared.pixelBytes());
    }

    @Override
    public ByteBuffer output(int tile) {
      return results
          .slice(tile * prepared.outputBytes(), prepared.outputBytes())
          .order(ByteOrder.nativeOrder());
    }

    @Override
    public CompletableFuture<Void> submit() {
      return CompletableFuture.runAsync(this::run, inferenceThreads);
    }

    private void run() {
      try {
        session.ortSession().run(input, output).close();
      } catch (OrtException e) {
        throw failure(e);
      }
    }
  }

  private NadirException failure(OrtException e) {
    return new NadirException(
        prepared.source()
            + ": ONNX Runtime failed on a tile of "
            + batchShape().width()
            + " x "
            + batchShape().height()
            + ": "
            + Session.reason(e),
        e);
  }

  @Override
  public Backend backend() {
    return Backend.CPU;
  }

  @Override
  public Precision precision() {
    return precision;
  }

  @Override
  public Optional<Kernels> kernels() {
    return Optional.of(prepared.kernels());
  }

  @Override
  public BatchShape batchShape() {
    return prepared.batch();
  }

  @Override
  public int tilesAtOnce() {
    return tilesAtOnce;
  }

  @Override
  public SampleFormat inputFormat() {
    return prepared.input();
  }

  @Override
  public TileOutputLayout outputLayout() {
    return prepared.output();
  }

  @Override
  public List<Slot> slots() {
    return List.copyOf(slots);
  }

  @Override
  public TimedNetwork loadForTiming(TimedNetwork.Modes modes) {
    return new TimedSession(
        prepared.source(),
        prepared.onnx(),
        new long[] {
          batchShape().tiles(),
          batchShape().height(),
          batchShape().width(),
          prepared.input().bands()
        },
        threads,
        modes.streams());
  }

  /** ONNX Runtime's version. */
  public static String version() {
    return Session.environment().getVersion();
  }

  @Override
  public void close() {
    inferenceThreads.close();
    for (CpuSlot slot : slots) {
      slot.input.values().forEach(OnnxTensor::close);
      slot.output.values().forEach(OnnxTensor::close);
    }
    slots.clear();
    session.close();
  }
}
