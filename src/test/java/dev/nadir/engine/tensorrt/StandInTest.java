package dev.nadir.engine.tensorrt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.NadirException;
import dev.nadir.device.DeviceProfile;
import dev.nadir.system.ChildJvm;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.util.List;
import org.bytedeco.cuda.cudart.CUstream_st;
import org.bytedeco.cuda.global.cudart;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.tensorrt.global.nvinfer;
import org.bytedeco.tensorrt.nvinfer.IBuilder;
import org.bytedeco.tensorrt.nvinfer.IBuilderConfig;
import org.bytedeco.tensorrt.nvinfer.IExecutionContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The other tests mean something only if the stand-in does catch mistakes. */
@ExtendWith(StandIn.class)
class StandInTest {
  private static Plan plan(NativeScope scope) {
    Gpu.open();
    return new Plan(
        "test",
        StandIn.planOf(new TestModel(13, 1, 3, 8, 8).op("Relu").onnx()),
        DeviceProfile.NO_DLA,
        null,
        scope);
  }

  @Test
  void catchesNewerCallsAWrongOrderOfFreeingAndUseAfterFree() throws IOException {
    // Only a build's own process has the builder's resources on its path.
    StandIn.inject("resource-on-path");
    Gpu.open();
    try (NativeScope late = new NativeScope()) {
      IBuilder alias;
      try (NativeScope early = new NativeScope()) {
        IBuilder builder =
            early.ownRuntimeOrBuilder(
                () ->
                    nvinfer.createInferBuilder_INTERNAL(
                        TensorRtLog.get(), nvinfer.getInferLibVersion()),
                IBuilder::new,
                "");
        alias = new IBuilder(builder);
        IBuilderConfig config = late.own(builder.createBuilderConfig(), "");
        config.setMaxNbTactics(1);
      }
      late.own(alias.createNetworkV2(0), "");
    }
    assertThat(StandIn.takeViolations())
        .containsExactly(
            "config method 60 is newer than 10.3, or has no stand-in",
            "builder freed before its config",
            "not alive: builder");
  }

  @Test
  void catchesUnsetAndMisalignedAddresses() throws IOException {
    try (NativeScope scope = new NativeScope()) {
      IExecutionContext context = plan(scope).newContext();
      CUstream_st stream = new CUstream_st();
      Pointer memory = new Pointer();
      cudart.cudaStreamCreateWithFlags(stream, 0);
      cudart.cudaMalloc(memory, 4096);
      assertThat(context.setTensorAddress("input", new BytePointer(memory).position(4))).isFalse();
      assertThat(context.enqueueV3(stream)).isFalse();
      cudart.cudaFree(memory);
      cudart.cudaFree(memory);
      cudart.cudaStreamDestroy(stream);
    }
    assertThat(StandIn.takeViolations())
        .containsExactly(
            "a tensor's address is misaligned",
            "a tensor's address is unset",
            "not alive: device memory");
  }

  @Test
  void defersWorkAndCatchesABufferTouchedTooEarly() throws IOException {
    try (NativeScope scope = new NativeScope()) {
      StreamContext context = new StreamContext(plan(scope), 0, scope);
      context.hostInput.putFloat(0, 7);
      context.start();
      assertThat(context.hostOutput.getFloat(0)).isNaN();
      context.await();
      assertThat(context.hostOutput.getFloat(0)).isEqualTo(7);
      context.start();
      context.hostInput.putFloat(0, 8);
      assertThatThrownBy(context::await).isInstanceOf(NadirException.class);
    }
    assertThat(StandIn.takeViolations())
        .containsExactly("a buffer was changed before synchronisation");
  }

  @Test
  void catchesALeakAtExit() throws IOException {
    Outcome.of(ChildJvm.processBuilder(Leaker.class, List.of(), List.of())).succeeded();
    assertThat(StandIn.takeViolations())
        .containsExactlyInAnyOrder("leaked: runtime", "leaked: engine");
  }

  static final class Leaker {
    public static void main(String[] arguments) {
      plan(new NativeScope());
    }
  }
}
