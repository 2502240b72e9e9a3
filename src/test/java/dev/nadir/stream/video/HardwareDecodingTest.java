package dev.nadir.stream.video;

import static org.assertj.core.api.Assertions.assertThat;

import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecContext;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.global.avcodec;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HardwareDecodingTest {
  @ParameterizedTest
  @ValueSource(strings = {"h264", "hevc"})
  void theBundledFfmpegHasNvdecAndWithoutACardStillDecodes(String name) {
    Ffmpeg.load();
    AVCodec codec = avcodec.avcodec_find_decoder_by_name(name);
    assertThat(HardwareDecoding.supports(codec)).isTrue();
    AVCodecContext context = avcodec.avcodec_alloc_context3(codec);
    try {
      assertThat(HardwareDecoding.attachTo(context)).isEqualTo(context.hw_device_ctx() != null);
      assertThat(avcodec.avcodec_open2(context, codec, (AVDictionary) null)).isZero();
    } finally {
      avcodec.avcodec_free_context(context);
    }
  }
}
