package dev.nadir.stream.video;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.global.avcodec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PacketQueueTest {
  private final AtomicInteger dropped = new AtomicInteger();
  private final PacketQueue backlog = new PacketQueue(dropped::addAndGet);

  private void add(int number, boolean key) {
    Ffmpeg.load();
    backlog.add(
        new Packet(
            avcodec.av_packet_alloc().flags(key ? avcodec.AV_PKT_FLAG_KEY : 0),
            number * 100_000_000L,
            number,
            Double.NaN));
  }

  @AfterEach
  void free() {
    backlog.discard();
  }

  @Test
  void aSlowDecoderJumpsToTheNewestKeyFrame() {
    IntStream.range(0, 25).forEach(number -> add(number, number % 10 == 0));
    PacketQueue.Next next = backlog.take();
    assertThat(List.of(next.packet().order(), next.afterGap(), dropped.get()))
        .containsExactly(20L, true, 20);
    assertThat(backlog.take().afterGap()).isFalse();
  }

  @Test
  void withoutKeyFramesItHoldsTwoSeconds() {
    IntStream.range(0, 100).forEach(number -> add(number, false));
    assertThat(backlog.take().packet().order()).isGreaterThanOrEqualTo(79).isEqualTo(dropped.get());
  }
}
