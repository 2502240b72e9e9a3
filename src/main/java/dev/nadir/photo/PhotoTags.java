package dev.nadir.photo;

import com.drew.imaging.FileType;
import com.drew.imaging.FileTypeDetector;
import com.drew.imaging.ImageMetadataReader;
import com.drew.imaging.ImageProcessingException;
import com.drew.imaging.jpeg.JpegMetadataReader;
import com.drew.imaging.tiff.TiffMetadataReader;
import com.drew.lang.GeoLocation;
import com.drew.metadata.Directory;
import com.drew.metadata.Metadata;
import com.drew.metadata.exif.ExifDirectoryBase;
import com.drew.metadata.exif.ExifIFD0Directory;
import com.drew.metadata.exif.ExifReader;
import com.drew.metadata.exif.ExifSubIFDDirectory;
import com.drew.metadata.exif.GpsDirectory;
import com.drew.metadata.xmp.XmpDirectory;
import com.drew.metadata.xmp.XmpReader;
import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a photo's metadata says about its camera: the standard EXIF tags, and the XMP properties in
 * which DJI's drones record their height and angles. A missing or damaged tag counts as unknown.
 * Immutable.
 */
public final class PhotoTags {
  private static final String DJI_PREFIX = "drone-dji:";

  /**
   * How far a photo's aspect ratio may differ from the one in its tags before it counts as cropped.
   * Some difference is normal, as a calibrated optical centre is a little off the middle.
   */
  private static final double ASPECT_RATIO_TOLERANCE = 0.04;

  /**
   * Four letters in a row. In the software tag, a drone writes a version such as v01.23.4920, and
   * an editor writes its name.
   */
  private static final Pattern PROGRAM_NAME = Pattern.compile("\\p{L}{4}");

  private static final int MAX_NAME_LENGTH = 80;

  private final Metadata tags;
  private final Map<String, String> xmp = new HashMap<>();

  private PhotoTags(Metadata tags) {
    this.tags = tags;
    tags.getDirectoriesOfType(XmpDirectory.class)
        .forEach(directory -> xmp.putAll(directory.getXmpProperties()));
  }

  /** Reads the tags of an image in any format. */
  public static PhotoTags readAnyFormat(Path photo) {
    return read(photo, /* anyFormat= */ true);
  }

  /**
   * Reads the tags of a JPEG or a TIFF, which are what cameras write. Any other format gives no
   * tags.
   */
  public static PhotoTags readJpegOrTiff(Path photo) {
    return read(photo, /* anyFormat= */ false);
  }

  private static PhotoTags read(Path photo, boolean anyFormat) {
    try (InputStream bytes = new BufferedInputStream(Files.newInputStream(photo))) {
      FileType type = FileTypeDetector.detectFileType(bytes);
      return new PhotoTags(
          switch (type) {
            case Jpeg ->
                JpegMetadataReader.readMetadata(bytes, List.of(new ExifReader(), new XmpReader()));
            // From a stream, the reader would hold all of a large TIFF in memory.
            case Tiff -> TiffMetadataReader.readMetadata(photo.toFile());
            default -> anyFormat ? ImageMetadataReader.readMetadata(bytes) : new Metadata();
          });
    } catch (ImageProcessingException | IOException | RuntimeException damaged) {
      // The pixels may still be sound, so the photo is treated as one without tags.
      return new PhotoTags(new Metadata());
    }
  }

  /** The pose of a photo whose upright picture has this size. */
  public Pose pose(int width, int height) {
    Pose pose = poseAsTaken(width, height);
    return isTurned() ? pose.withoutView() : pose;
  }

  /** Whether the orientation tag has viewers rotate or mirror the stored pixels. */
  public boolean isTurned() {
    return orientation() > 1;
  }

  /** EXIF's orientation, from 1 for upright to 8. From 5 on, turning upright swaps the sides. */
  public int orientation() {
    double tag = exifNumber(ExifIFD0Directory.class, ExifDirectoryBase.TAG_ORIENTATION);
    return tag > 1 && tag <= 8 ? (int) tag : 1;
  }

  /**
   * Whether the tags give the camera's height above the ground. Without it, they give neither a
   * footprint nor a pixel size.
   */
  public boolean hasRelativeAltitude() {
    return Double.isFinite(djiNumber("RelativeAltitude"));
  }

  /** The program that saved the photo after the camera did, if the tags name one. */
  Optional<String> editor() {
    return Stream.concat(
            tags.getDirectoriesOfType(ExifIFD0Directory.class).stream()
                .map(directory -> directory.getString(ExifDirectoryBase.TAG_SOFTWARE)),
            Stream.ofNullable(xmp.get("xmp:CreatorTool")))
        .filter(name -> name != null && PROGRAM_NAME.matcher(name).find())
        .map(name -> name.substring(0, Math.min(name.length(), MAX_NAME_LENGTH)))
        .map(name -> name.replaceAll("\\p{Cc}", " ").strip())
        .findFirst();
  }

  /** The pose for the picture as the sensor saw it, before any turn. */
  Pose poseAsTaken(int width, int height) {
    try {
      return readPose(width, height);
    } catch (RuntimeException damaged) {
      return Pose.UNKNOWN;
    }
  }

  private Pose readPose(int width, int height) {
    boolean belowSea = exifNumber(GpsDirectory.class, GpsDirectory.TAG_ALTITUDE_REF) == 1;
    return new Pose(
        position().orElse(null),
        Pose.firstKnown(
            (belowSea ? -1 : 1)
                * Math.abs(exifNumber(GpsDirectory.class, GpsDirectory.TAG_ALTITUDE)),
            djiNumber("AbsoluteAltitude")),
        djiNumber("RelativeAltitude"),
        Pose.firstKnown(
            djiNumber("FlightYawDegree"),
            exifNumber(GpsDirectory.class, GpsDirectory.TAG_IMG_DIRECTION)),
        Pose.attitudeIfKnown(
            djiNumber("GimbalYawDegree"),
            djiNumber("GimbalPitchDegree"),
            djiNumber("GimbalRollDegree")),
        lens(width, height),
        List.of(),
        capturedAt());
  }

  /** EXIF's "2024:05:06 07:08:09" as "2024-05-06T07:08:09"; null if there is no valid time. */
  private @Nullable String capturedAt() {
    for (Directory directory : tags.getDirectoriesOfType(ExifSubIFDDirectory.class)) {
      String time = directory.getString(ExifDirectoryBase.TAG_DATETIME_ORIGINAL);
      if (time != null && time.matches("[12]\\d{3}:\\d\\d:\\d\\d \\d\\d:\\d\\d:\\d\\d")) {
        return time.replaceFirst(":(..):(..) ", "-$1-$2T");
      }
    }
    return null;
  }

  private Optional<LonLat> position() {
    GpsDirectory gps = tags.getFirstDirectoryOfType(GpsDirectory.class);
    // The status "V", for "void", means that the receiver had no fix.
    if (gps != null && "V".equals(gps.getString(GpsDirectory.TAG_STATUS))) {
      return Optional.empty();
    }
    GeoLocation found = gps == null ? null : gps.getGeoLocation();
    return found != null
        ? LonLat.ifValid(found.getLongitude(), found.getLatitude())
        : LonLat.ifValid(
            Pose.firstKnown(djiNumber("GpsLongitude"), djiNumber("GpsLongtitude")),
            djiNumber("GpsLatitude"));
  }

  /**
   * The lens, or null for a photo that was cropped or zoomed, as its tags then describe another
   * field of view.
   */
  private @Nullable Lens lens(int width, int height) {
    double centreX = djiNumber("CalibratedOpticalCenterX");
    double taggedAspectRatio =
        Pose.firstKnown(
            centreX / djiNumber("CalibratedOpticalCenterY"),
            exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_EXIF_IMAGE_WIDTH)
                / exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_EXIF_IMAGE_HEIGHT));
    if (Math.abs(taggedAspectRatio * height / width - 1) > ASPECT_RATIO_TOLERANCE
        || exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_DIGITAL_ZOOM_RATIO) > 1) {
      return null;
    }
    double halfFovTangent = centreX / djiNumber("CalibratedFocalLength");
    if (halfFovTangent > 0 && Double.isFinite(halfFovTangent)) {
      return new Lens.Angles(2 * Math.toDegrees(Math.atan(halfFovTangent)), Double.NaN);
    }
    double focalLengthMm =
        exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_35MM_FILM_EQUIV_FOCAL_LENGTH);
    return focalLengthMm > 0 ? new Lens.FocalLength35mm(focalLengthMm) : null;
  }

  /** An EXIF tag as a number, or NaN. */
  private double exifNumber(Class<? extends Directory> type, int tag) {
    return Pose.firstKnown(
        tags.getDirectoriesOfType(type).stream()
            .map(directory -> directory.getDoubleObject(tag))
            .filter(Objects::nonNull)
            .mapToDouble(Double::doubleValue)
            .toArray());
  }

  /** One of DJI's XMP properties as a number, or NaN. */
  private double djiNumber(String name) {
    try {
      return Double.parseDouble(xmp.getOrDefault(DJI_PREFIX + name, "NaN"));
    } catch (NumberFormatException noNumber) {
      return Double.NaN;
    }
  }
}
