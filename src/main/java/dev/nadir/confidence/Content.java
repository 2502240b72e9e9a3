package dev.nadir.confidence;

/** What some pixels show. A model is often sure of blank pixels and noise, and never right. */
public enum Content {
  GROUND,
  BLANK,
  NOISE
}
