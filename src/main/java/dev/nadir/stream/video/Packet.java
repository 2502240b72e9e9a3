package dev.nadir.stream.video;

import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.global.avcodec;

/**
 * One coded frame. Whoever holds it closes it.
 *
 * @param order rises with its place in the stream
 */
record Packet(AVPacket data, long arrivalNs, long order) implements AutoCloseable {
  boolean isKey() {
    return (data.flags() & avcodec.AV_PKT_FLAG_KEY) != 0;
  }

  @Override
  public void close() {
    avcodec.av_packet_free(data);
  }
}
