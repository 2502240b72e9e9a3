package dev.nadir.stream.video;

import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.global.avcodec;

/**
 * One compressed frame of video. Whoever holds it closes it.
 *
 * @param arrivalNs when it was read, by {@link System#nanoTime}
 * @param order a number that rises with its position in the stream
 * @param realTimeOriginS as {@link Demuxer#realTimeOriginS} was when it was read
 */
record Packet(AVPacket data, long arrivalNs, long order, double realTimeOriginS)
    implements AutoCloseable {
  boolean isKey() {
    return (data.flags() & avcodec.AV_PKT_FLAG_KEY) != 0;
  }

  @Override
  public void close() {
    avcodec.av_packet_free(data);
  }
}
