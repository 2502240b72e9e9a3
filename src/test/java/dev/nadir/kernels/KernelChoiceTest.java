package dev.nadir.kernels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.BadInputException;
import dev.nadir.device.Processor;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelChoiceTest {
  private static final String AVX512 = "avx2 fma avx512f avx512bw avx512dq avx512vl";
  private static final Processor ZEN_3 = withFeatures("avx2 fma");

  private static Processor withFeatures(String features) {
    return new Processor("any", true, Set.of(features.split(" ")));
  }

  @ParameterizedTest
  @CsvSource({
    "sse4_2 avx, onnxruntime",
    "asimd asimddp, onnxruntime",
    "avx2 fma, avx2",
    "avx2 fma avx512f, avx2",
    "avx2 fma avx_vnni, avx-vnni",
    AVX512 + ", avx512",
    AVX512 + " avx512_vnni avx_vnni, avx512-vnni",
    AVX512 + " avx512_vnni amx_int8, onnxruntime"
  })
  void theProcessorsFeaturesDecide(String features, String expected) {
    assertThat(KernelChoice.choose("", withFeatures(features), Optional::empty).kernels())
        .hasToString(expected);
  }

  @Test
  void withoutTheLibraryOnnxRuntimesKernelsRunAndTheReasonIsGiven() {
    assertThat(KernelChoice.choose("auto", ZEN_3, () -> Optional.of("it is missing")).describe())
        .isEqualTo("ONNX Runtime's kernels, as it is missing");
  }

  @ParameterizedTest
  @ValueSource(strings = {"avx-vnni", "AVX_VNNI", " avx-vnni\r"})
  void aNameIsReadInAnyLetterCase(String name) {
    assertThat(
            KernelChoice.choose(name, withFeatures("avx2 fma avx_vnni"), Optional::empty).kernels())
        .isEqualTo(Kernels.AVX_VNNI);
  }

  @Test
  void kernelsThatAreNamedAreUsedOrRefused() {
    assertThat(KernelChoice.choose("onnxruntime", ZEN_3, Optional::empty).kernels())
        .isEqualTo(Kernels.ONNXRUNTIME);
    assertThatThrownBy(() -> KernelChoice.choose("avx512", ZEN_3, Optional::empty))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("can run only [avx2, onnxruntime]");
    assertThatThrownBy(() -> KernelChoice.choose("avx2", ZEN_3, () -> Optional.of("it is missing")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("it is missing");
  }
}
