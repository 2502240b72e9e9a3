package dev.nadir.engine.tensorrt;

import static java.util.Objects.requireNonNull;

import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.TestPattern;
import dev.nadir.engine.TimedNetwork;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.ObservedTensor;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.model.Model;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import dev.nadir.system.WorkerPool;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Engine} on TensorRT. Each slot is a {@link StreamContext}. Tiles are written straight
 * into its pinned memory, from which the GPU copies them.
 */
public final class TensorRtEngine implements Engine {
  /**
   * How a plan (a network that TensorRT has compiled) is run.
   *
   * @param streams how many batches may be in flight
   * @param cudaGraphs whether to try to launch the network as a CUDA graph
   * @param dlaCore the deep-learning accelerator to run on, or -1 for none
   */
  public record Settings(int streams, boolean cudaGraphs, int dlaCore) {}

  private final NativeScope scope = new NativeScope();
  private final WorkerPool waitingThreads;
  private final List<Slot> slots = new ArrayList<>();
  private final Precision precision;
  private final BatchShape batch;
  private final SampleFormat format;
  private final TileOutputLayout output;

  /** Null for Nadir's own plans, which need no conversion. */
  private final @Nullable HostConversion conversion;

  private final Function<TimedNetwork.Modes, TimedNetwork> timedLoader;
  private boolean usesGraphs;

  /**
   * Exactly one of {@code prepared} and {@code userModel} is given: {@code prepared} for a plan
   * that Nadir built, and {@code userModel} for a plan that the user built.
   */
  private TensorRtEngine(
      byte[] bytes,
      Settings settings,
      Precision precision,
      @Nullable PreparedModel prepared,
      @Nullable Model userModel) {
    this.precision = precision;
    this.waitingThreads = new WorkerPool("gpu", settings.streams());
    String source = userModel != null ? userModel.name() : requireNonNull(prepared).source();
    timedLoader =
        modes -> new TimedPlan(source, bytes, settings.dlaCore(), /* shape= */ null, modes);
    try {
      Plan plan = new Plan(source, bytes, settings.dlaCore(), /* requested= */ null, scope);
      List<StreamContext> streams = new ArrayList<>();
      usesGraphs = settings.cudaGraphs();
      while (streams.size() < settings.streams()) {
        StreamContext context =
            new StreamContext(plan, userModel != null ? userModel.outputIndex() : 0, scope);
        usesGraphs = usesGraphs && context.captureGraph();
        streams.add(context);
      }
      conversion = userModel != null ? conversionFor(userModel, plan, streams.get(0)) : null;
      batch = conversion != null ? conversion.batch : requireNonNull(prepared).batch();
      format = conversion != null ? conversion.format : requireNonNull(prepared).input();
      output = conversion != null ? conversion.layout : requireNonNull(prepared).output();
      if (prepared != null) {
        requireDeclaredTensors(prepared, plan.input, streams.get(0).output);
      }
      streams.forEach(context -> slots.add(new GpuSlot(context)));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Loads the plan that was built from {@code prepared}. {@link Gpu#open} must have succeeded. */
  public static TensorRtEngine open(
      PreparedModel prepared, byte[] plan, Precision precision, Settings settings) {
    return new TensorRtEngine(plan, settings, precision, prepared, /* userModel= */ null);
  }

  /**
   * Loads a plan that the user built. It does not say what it computes in, so its precision is
   * {@code AUTO}.
   */
  public static TensorRtEngine openUserPlan(Model model, byte[] plan, Settings settings) {
    return new TensorRtEngine(plan, settings, Precision.AUTO, /* prepared= */ null, model);
  }

  /** Rejects a plan whose input or output differs from that of the graph that it was built from. */
  private static void requireDeclaredTensors(
      PreparedModel prepared, Binding input, Binding output) {
    int tiles = prepared.batch().tiles();
    ElementType outputType =
        prepared.output().kind() == ScoreKind.LABELS ? ElementType.UINT8 : ElementType.FLOAT;
    boolean inputMatches =
        input.element()
                == (prepared.input().type() == SampleType.UINT8
                    ? ElementType.UINT8
                    : ElementType.FLOAT)
            && input.bytes() == (long) prepared.pixelBytes() * tiles;
    boolean outputMatches =
        output.element() == outputType && output.bytes() == (long) prepared.outputBytes() * tiles;
    if (!inputMatches || !outputMatches) {
      throw new PlanRejectedException(
          "the plan takes "
              + input.element()
              + " "
              + Arrays.toString(input.shape())
              + " and gives "
              + output.element()
              + " "
              + Arrays.toString(output.shape())
              + ", which is not what its graph declares");
    }
  }

  /** Runs a user's plan once, to see whether it gives probabilities or logits. */
  private static HostConversion conversionFor(Model model, Plan plan, StreamContext context) {
    HostConversion provisional =
        new HostConversion(model, plan.input, context.output, /* unitRange= */ false);
    BatchShape size = provisional.batch;
    provisional.toInput(
        TestPattern.tileFor(model, size.width(), size.height() * size.tiles()), context.hostInput);
    context.start();
    context.await();
    ElementType element = context.output.element();
    boolean unitRange =
        IntStream.range(0, context.hostOutput.capacity() / element.bytes)
            .mapToDouble(i -> element.get(context.hostOutput, i))
            .allMatch(ObservedTensor::couldBeProbability);
    return new HostConversion(model, plan.input, context.output, unitRange);
  }

  /** A slot whose buffers are the context's pinned memory, unless they must be converted first. */
  private final class GpuSlot implements Slot {
    private final StreamContext context;
    private final int pixelBytes = batch.width() * batch.height() * format.pixelBytes();
    private final int outputBytes = Math.toIntExact(output.bytesPerTile(batch));
    private final ByteBuffer pixels;
    private final ByteBuffer results;

    GpuSlot(StreamContext context) {
      this.context = context;
      pixels =
          conversion != null && conversion.changesInput()
              ? ByteBuffer.allocateDirect(pixelBytes * batch.tiles()).order(ByteOrder.nativeOrder())
              : context.hostInput;
      results =
          conversion != null && conversion.changesOutput()
              ? ByteBuffer.allocateDirect(Math.multiplyExact(outputBytes, batch.tiles()))
                  .order(ByteOrder.nativeOrder())
              : context.hostOutput;
    }

    @Override
    public ByteBuffer pixels(int tile) {
      return pixels.slice(tile * pixelBytes, pixelBytes);
    }

    @Override
    public ByteBuffer output(int tile) {
      return results.slice(tile * outputBytes, outputBytes).order(ByteOrder.nativeOrder());
    }

    @Override
    public CompletableFuture<Void> submit() {
      return CompletableFuture.runAsync(this::run, waitingThreads);
    }

    private void run() {
      if (conversion != null && conversion.changesInput()) {
        conversion.toInput(pixels, context.hostInput);
      }
      context.start();
      context.await();
      if (conversion != null && conversion.changesOutput()) {
        conversion.fromOutput(context.hostOutput, results);
      }
    }
  }

  /** The output of a plan that was opened with {@link #openUserPlan}. */
  public OutputSpec userPlanOutputSpec() {
    return requireNonNull(conversion).outputSpec;
  }

  /** Whether the network is launched as a CUDA graph. */
  public boolean usesGraphs() {
    return usesGraphs;
  }

  @Override
  public Backend backend() {
    return Backend.TENSORRT;
  }

  @Override
  public Precision precision() {
    return precision;
  }

  @Override
  public BatchShape batchShape() {
    return batch;
  }

  @Override
  public SampleFormat inputFormat() {
    return format;
  }

  @Override
  public TileOutputLayout outputLayout() {
    return output;
  }

  @Override
  public List<Slot> slots() {
    return List.copyOf(slots);
  }

  @Override
  public TimedNetwork loadForTiming(TimedNetwork.Modes modes) {
    return timedLoader.apply(modes);
  }

  @Override
  public void close() {
    waitingThreads.close();
    slots.clear();
    scope.close();
  }
}
