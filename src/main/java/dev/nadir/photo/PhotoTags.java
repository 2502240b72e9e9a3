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
import dev.nadir.geo.Attitude;
import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Optics;
import dev.nadir.geo.Pose;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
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
 * which DJI's, senseFly's and Parrot's drones record their height and angles. A missing or damaged
 * tag counts as unknown. Immutable.
 */
public final class PhotoTags {
  private static final String DJI_PREFIX = "drone-dji:";
  private static final String SENSEFLY_PREFIX = "sensefly:";

  /** Pix4D defined these properties, and Parrot and others write them. */
  private static final String CAMERA_PREFIX = "Camera:";

  /** The millimetres in each of EXIF's units of resolution. */
  private static final Map<Double, Double> UNIT_MM =
      Map.of(2.0, 25.4, 3.0, 10.0, 4.0, 1.0, 5.0, 0.001);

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
    return Double.isFinite(relativeAltitudeM());
  }

  private double relativeAltitudeM() {
    return Pose.firstKnown(
        djiNumber("RelativeAltitude"),
        xmpNumber(SENSEFLY_PREFIX + "Height"),
        xmpNumber(CAMERA_PREFIX + "AboveGroundAltitude"));
  }

  /** Whether it has XMP that cannot be parsed, so that its height and angles are lost. */
  boolean hasDamagedXmp() {
    return tags.getDirectoriesOfType(XmpDirectory.class).stream().anyMatch(Directory::hasErrors);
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
        relativeAltitudeM(),
        Pose.firstKnown(djiNumber("FlightYawDegree"), xmpNumber(SENSEFLY_PREFIX + "Heading")),
        camera(),
        lens(width, height),
        List.of(),
        time().map(PhotoTime::toString).orElse(null),
        pictureBearingDeg());
  }

  private @Nullable Attitude camera() {
    double[] gimbal =
        Stream.of("Yaw", "Pitch", "Roll")
            .mapToDouble(angle -> djiNumber("Gimbal" + angle + "Degree"))
            .toArray();
    // Some of DJI's small drones write 0 for all three, wherever the camera points.
    if (Double.isFinite(gimbal[0] + gimbal[1])
        && Arrays.stream(gimbal).anyMatch(angle -> angle != 0)) {
      return Pose.attitudeIfKnown(gimbal[0], gimbal[1], gimbal[2]);
    }
    Attitude airframe =
        Pose.attitudeIfKnown(
            Pose.firstKnown(
                xmpNumber(CAMERA_PREFIX + "Yaw"), xmpNumber(SENSEFLY_PREFIX + "Heading")),
            Pose.firstKnown(
                xmpNumber(CAMERA_PREFIX + "Pitch"), xmpNumber(SENSEFLY_PREFIX + "PitchAngle")),
            Pose.firstKnown(
                xmpNumber(CAMERA_PREFIX + "Roll"), xmpNumber(SENSEFLY_PREFIX + "RollAngle")));
    return airframe == null ? null : airframe.withMount(Attitude.DOWNWARDS);
  }

  /** A magnetic bearing is left out, as the declination is not known. */
  private double pictureBearingDeg() {
    return exifText(GpsDirectory.class, GpsDirectory.TAG_IMG_DIRECTION_REF).equals("M")
        ? Double.NaN
        : exifNumber(GpsDirectory.class, GpsDirectory.TAG_IMG_DIRECTION);
  }

  /** When the photo was taken, if its tags say. */
  Optional<PhotoTime> time() {
    String byGps =
        tags.getDirectoriesOfType(GpsDirectory.class).stream()
            .map(GpsDirectory::getGpsDate)
            .filter(Objects::nonNull)
            .map(date -> date.toInstant().toString())
            .findFirst()
            .orElse(xmp.getOrDefault(SENSEFLY_PREFIX + "UTCTime", ""));
    return PhotoTime.fromExif(
        exifText(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_DATETIME_ORIGINAL),
        exifText(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_SUBSECOND_TIME_ORIGINAL),
        exifText(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_TIME_ZONE_ORIGINAL),
        byGps);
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
      return withDistortion(lensOf(halfFovTangent));
    }
    double focalLengthMm =
        exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_35MM_FILM_EQUIV_FOCAL_LENGTH);
    return focalLengthMm > 0 ? new Lens.FocalLength35mm(focalLengthMm) : lensFromFocalPlane();
  }

  private static Lens lensOf(double halfFovTangent) {
    return new Lens.Angles(2 * Math.toDegrees(Math.atan(halfFovTangent)), Double.NaN);
  }

  /**
   * The sensor's width follows from its pixels, and from how many of them a unit of length holds.
   */
  private @Nullable Lens lensFromFocalPlane() {
    double unitMm =
        UNIT_MM.getOrDefault(
            exifNumber(
                ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_FOCAL_PLANE_RESOLUTION_UNIT),
            25.4);
    double widthMm =
        unitMm
            * exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_EXIF_IMAGE_WIDTH)
            / exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_FOCAL_PLANE_X_RESOLUTION);
    double halfFovTangent =
        widthMm / 2 / exifNumber(ExifSubIFDDirectory.class, ExifDirectoryBase.TAG_FOCAL_LENGTH);
    return halfFovTangent > 0.01 && halfFovTangent < 5 ? lensOf(halfFovTangent) : null;
  }

  /**
   * DJI's DewarpData is a date, and then two focal lengths and the optical centre's offset in
   * pixels, and five terms of distortion. With DewarpFlag 1 the camera has already removed it.
   */
  private Lens withDistortion(Lens nominal) {
    List<Double> terms =
        Stream.of(
                xmp.getOrDefault(DJI_PREFIX + "DewarpData", "").replaceFirst(".*;", "").split(","))
            .map(PhotoTags::toNumber)
            .toList();
    if (terms.size() != 9
        || !terms.stream().allMatch(Double::isFinite)
        || !(terms.get(0) * terms.get(1) > 0)
        || djiNumber("DewarpFlag") == 1) {
      return nominal;
    }
    double width = 2 * djiNumber("CalibratedOpticalCenterX");
    double height = 2 * djiNumber("CalibratedOpticalCenterY");
    return height > 0
        ? new Lens.Calibrated(
            nominal,
            new Optics(
                terms.get(0) / width,
                terms.get(1) / height,
                0.5 + terms.get(2) / width,
                0.5 + terms.get(3) / height,
                terms.subList(4, 9)))
        : nominal;
  }

  /** An EXIF tag as text, or empty. */
  private String exifText(Class<? extends Directory> type, int tag) {
    return tags.getDirectoriesOfType(type).stream()
        .map(directory -> directory.getString(tag))
        .filter(Objects::nonNull)
        .map(String::strip)
        .findFirst()
        .orElse("");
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
    return xmpNumber(DJI_PREFIX + name);
  }

  private double xmpNumber(String key) {
    return toNumber(xmp.getOrDefault(key, "NaN"));
  }

  private static double toNumber(String text) {
    try {
      return Double.parseDouble(text);
    } catch (NumberFormatException noNumber) {
      return Double.NaN;
    }
  }
}
