package dev.nadir.engine.tensorrt;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.bytedeco.cuda.cudart.CUevent_st;
import org.bytedeco.cuda.cudart.CUgraphExec_st;
import org.bytedeco.cuda.cudart.CUgraph_st;
import org.bytedeco.cuda.cudart.CUstream_st;
import org.bytedeco.cuda.global.cudart;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.tensorrt.nvinfer.IExecutionContext;
import org.jspecify.annotations.Nullable;

/**
 * One batch's way through the GPU: a stream, a context, and pinned and device buffers. Lanes share
 * nothing but the plan, so one's copies overlap another's compute. One thread uses a lane at a
 * time, and its {@link Owner} frees it.
 */
final class Lane {
  final Binding output;
  final ByteBuffer hostInput;
  final ByteBuffer hostOutput;

  private final Owner owner;
  private final IExecutionContext context;
  private final CUstream_st stream = new CUstream_st();
  private final CUevent_st finished = new CUevent_st();
  private final Pointer pinnedInput;
  private final Pointer pinnedOutput;
  private final Pointer deviceInput;
  private final Pointer deviceOutput;
  private @Nullable CUgraphExec_st graph;

  Lane(Plan plan, int outputIndex, Owner owner) {
    this.owner = owner;
    Cuda.check(
        cudart.cudaStreamCreateWithFlags(stream, cudart.cudaStreamNonBlocking), "making a stream");
    owner.onClose(() -> cudart.cudaStreamDestroy(stream));
    // Waiting on a blocking event sleeps, where waiting on the stream would spin on a core that the
    // pipeline needs.
    Cuda.check(
        cudart.cudaEventCreateWithFlags(
            finished, cudart.cudaEventBlockingSync | cudart.cudaEventDisableTiming),
        "making an event");
    owner.onClose(() -> cudart.cudaEventDestroy(finished));
    context = plan.newContext();
    List<Binding> outputs = plan.outputs(context);
    if (outputIndex >= outputs.size()) {
      throw new BadInputException(
          "the plan has "
              + outputs.size()
              + " output(s), and --model-output asks for number "
              + (outputIndex + 1));
    }
    output = outputs.get(outputIndex);
    deviceInput = bind(plan.input);
    // Every output needs an address, though only one comes down.
    deviceOutput = outputs.stream().map(this::bind).toList().get(outputIndex);
    pinnedInput = pin(plan.input);
    pinnedOutput = pin(output);
    hostInput = view(pinnedInput, plan.input);
    hostOutput = view(pinnedOutput, output);
    // A run that failed half-way may have left work that uses all of the above.
    owner.onClose(() -> cudart.cudaStreamSynchronize(stream));
  }

  private Pointer bind(Binding binding) {
    Pointer memory = new Pointer();
    Cuda.check(
        cudart.cudaMalloc(memory, binding.bytes()),
        "allocating " + (binding.bytes() >> 20) + " MB on the GPU");
    owner.onClose(() -> cudart.cudaFree(memory));
    if (!context.setTensorAddress(binding.name(), memory)) {
      throw Log.failure("binding " + binding.name());
    }
    return memory;
  }

  private Pointer pin(Binding binding) {
    if (binding.bytes() > Integer.MAX_VALUE) {
      throw new BadInputException(
          "the plan's tensor '" + binding.name() + "' takes over 2 GB; build it for smaller tiles");
    }
    Pointer memory = new Pointer();
    Cuda.check(
        cudart.cudaHostAlloc(memory, binding.bytes(), cudart.cudaHostAllocDefault),
        "pinning " + (binding.bytes() >> 20) + " MB of memory");
    owner.onClose(() -> cudart.cudaFreeHost(memory));
    Pointer.memset(memory, 0, binding.bytes());
    return memory;
  }

  private static ByteBuffer view(Pointer memory, Binding binding) {
    return new BytePointer(memory)
        .capacity(binding.bytes())
        .asByteBuffer()
        .order(ByteOrder.nativeOrder());
  }

  /**
   * Records the network's kernels as a CUDA graph, which launches far quicker. Where that fails,
   * runs enqueue them one by one.
   */
  boolean captureGraph() {
    // The first enqueue does set-up that cannot be captured.
    start();
    await();
    CUgraph_st captured = new CUgraph_st();
    CUgraphExec_st executable = new CUgraphExec_st();
    boolean works =
        cudart.cudaStreamBeginCapture(stream, cudart.cudaStreamCaptureModeThreadLocal)
            == cudart.cudaSuccess;
    if (works) {
      works = context.enqueueV3(stream);
      works &= cudart.cudaStreamEndCapture(stream, captured) == cudart.cudaSuccess;
    }
    works =
        works
            && cudart.cudaGraphInstantiateWithFlags(executable, captured, 0) == cudart.cudaSuccess;
    if (!captured.isNull()) {
      cudart.cudaGraphDestroy(captured);
    }
    if (works) {
      graph = executable;
      owner.onClose(
          () -> {
            cudart.cudaStreamSynchronize(stream);
            cudart.cudaGraphExecDestroy(executable);
          });
    } else {
      cudart.cudaGetLastError();
      Log.get().drain();
    }
    return works;
  }

  /**
   * Queues upload, compute and download, and returns at once. The host's buffers must be left alone
   * until {@link #await}.
   */
  void start() {
    try {
      Cuda.check(
          cudart.cudaMemcpyAsync(
              deviceInput,
              pinnedInput,
              hostInput.capacity(),
              cudart.cudaMemcpyHostToDevice,
              stream),
          "uploading tiles");
      if (graph != null) {
        Cuda.check(cudart.cudaGraphLaunch(graph, stream), "launching the network");
      } else if (!context.enqueueV3(stream)) {
        throw Log.failure("running the network");
      }
      Cuda.check(
          cudart.cudaMemcpyAsync(
              pinnedOutput,
              deviceOutput,
              hostOutput.capacity(),
              cudart.cudaMemcpyDeviceToHost,
              stream),
          "downloading results");
      Cuda.check(cudart.cudaEventRecord(finished, stream), "marking a batch's end");
    } catch (NadirException e) {
      // The buffers go back to the caller, so what was queued must first be over.
      cudart.cudaStreamSynchronize(stream);
      throw e;
    }
  }

  void await() {
    Cuda.check(cudart.cudaEventSynchronize(finished), "running the network");
  }
}
