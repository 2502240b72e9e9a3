package dev.nadir.stream.video;

import dev.nadir.BadInputException;
import dev.nadir.raster.MemoryRaster;
import dev.nadir.stream.source.ArrivedFrame;
import dev.nadir.stream.source.FrameOrigin;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.stream.telemetry.PoseSource;
import java.nio.file.Path;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacketSideData;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.ffmpeg.global.swscale;
import org.bytedeco.ffmpeg.swscale.SwsContext;
import org.bytedeco.javacpp.DoublePointer;
import org.bytedeco.javacpp.IntPointer;
import org.bytedeco.javacpp.PointerScope;

/**
 * A frame that FFmpeg has decoded, still in the video's own pixel format.
 *
 * @param telemetry the poses that came with the video, which this only passes on
 */
record VideoFrame(
    String sourceName,
    Recording recording,
    AVFrame pixels,
    Orientation orientation,
    double pixelAspect,
    FrameTime time,
    PoseSource telemetry)
    implements ArrivedFrame {
  /** The steps that make a stream's frames upright: first the transpose, and then the flips. */
  record Orientation(boolean transpose, boolean flipColumns, boolean flipRows) {
    private static final int MATRIX_VALUES = 9;

    /** Reads the 3 x 3 matrix in which a container says how its video is to be shown. */
    static Orientation fromDisplayMatrix(AVCodecParameters stream) {
      AVPacketSideData sideData =
          avcodec.av_packet_side_data_get(
              stream.coded_side_data(),
              stream.nb_coded_side_data(),
              avcodec.AV_PKT_DATA_DISPLAYMATRIX);
      if (sideData == null || sideData.size() < MATRIX_VALUES * Integer.BYTES) {
        return new Orientation(
            /* transpose= */ false, /* flipColumns= */ false, /* flipRows= */ false);
      }
      int[] matrix = new int[MATRIX_VALUES];
      new IntPointer(sideData.data()).get(matrix);
      boolean transpose = Math.abs(matrix[1]) > Math.abs(matrix[0]);
      return new Orientation(
          transpose, matrix[transpose ? 3 : 0] < 0, matrix[transpose ? 1 : 4] < 0);
    }

    boolean changesPixels() {
      return transpose || flipColumns || flipRows;
    }
  }

  @Override
  public double showAtS() {
    return Double.isNaN(time.videoTimeS()) ? time.arrivalNs() / 1e9 : time.videoTimeS();
  }

  @Override
  public FrameOrigin origin() {
    return FrameOrigin.inVideo(time.videoTimeS(), recording.name(), recording.bytes());
  }

  @Override
  public DecodedFrame decode() {
    MemoryRaster image = toRgb();
    if (orientation.changesPixels()) {
      image =
          image.reoriented(
              orientation.transpose(), orientation.flipColumns(), orientation.flipRows());
    }
    return new DecodedFrame(
        image, orientation.changesPixels(), telemetry, /* tags= */ null, pixelAspect);
  }

  private MemoryRaster toRgb() {
    SwsContext converter =
        swscale.sws_getContext(
            pixels.width(),
            pixels.height(),
            pixels.format(),
            pixels.width(),
            pixels.height(),
            avutil.AV_PIX_FMT_RGB24,
            swscale.SWS_BICUBIC,
            null,
            null,
            (DoublePointer) null);
    if (converter == null) {
      throw new BadInputException(sourceName, "has a pixel format that cannot be turned into RGB");
    }
    MemoryRaster image = new MemoryRaster(Path.of(sourceName), pixels.width(), pixels.height());
    try (PointerScope scope = new PointerScope()) {
      // A stream that names no colour matrix is read as BT.601, as FFmpeg's own tools do.
      Ffmpeg.setColorMatrix(converter, pixels.colorspace(), isFullRange(), /* toFullRange= */ true);
      swscale.sws_scale(
          converter,
          pixels.data(),
          pixels.linesize(),
          0,
          pixels.height(),
          Ffmpeg.planes(image.pixels()),
          Ffmpeg.strides(image.pixels()));
      return image;
    } finally {
      swscale.sws_freeContext(converter);
    }
  }

  /** Whether levels span 0 to 255, and not 16 to 235. Grey video does, unless it says otherwise. */
  private boolean isFullRange() {
    boolean isGrey = avutil.av_pix_fmt_desc_get(pixels.format()).nb_components() < 3;
    return pixels.color_range() == avutil.AVCOL_RANGE_JPEG
        || (isGrey && pixels.color_range() != avutil.AVCOL_RANGE_MPEG);
  }

  @Override
  public void close() {
    avutil.av_frame_free(pixels);
  }
}
