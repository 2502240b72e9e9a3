package dev.nadir.teach.fit;

import java.util.ArrayList;
import java.util.List;

/**
 * Finds the minimum of a smooth, convex function by the limited-memory BFGS method, which learns
 * the function's curvature from its last few steps. See Nocedal and Wright, "Numerical
 * Optimization", chapter 7.
 */
final class Lbfgs {
  private static final int MAX_STEPS = 50;
  private static final int REMEMBERED_STEPS = 8;
  private static final int MAX_HALVINGS = 20;

  /** It stops when a step lowers the function by less than this. */
  private static final double MIN_GAIN = 1e-5;

  /** A step must gain this share of what the slope promises. */
  private static final double SUFFICIENT_SHARE = 1e-4;

  /** What is minimised. */
  interface Objective {
    /** Returns the value at {@code point}, and fills {@code gradient}. */
    double evaluate(double[] point, double[] gradient);
  }

  private record Step(double[] move, double[] gradientChange, double curvature) {}

  private Lbfgs() {}

  static double[] minimise(Objective objective, double[] start) {
    double[] point = start;
    double[] gradient = new double[start.length];
    double value = objective.evaluate(point, gradient);
    List<Step> steps = new ArrayList<>();
    for (int count = 0; count < MAX_STEPS; count++) {
      double[] uphill = uphillMove(gradient, steps);
      double slope = dot(uphill, gradient);
      double[] nextGradient = new double[start.length];
      double[] next = point;
      double nextValue = value;
      for (int halvings = 0; halvings < MAX_HALVINGS && slope > 0; halvings++) {
        double length = Math.scalb(1.0, -halvings);
        next = plus(point, -length, uphill);
        nextValue = objective.evaluate(next, nextGradient);
        if (nextValue <= value - SUFFICIENT_SHARE * length * slope) {
          break;
        }
      }
      if (!(value - nextValue > MIN_GAIN)) {
        return nextValue < value ? next : point;
      }
      remember(plus(next, -1, point), plus(nextGradient, -1, gradient), steps);
      point = next;
      gradient = nextGradient;
      value = nextValue;
    }
    return point;
  }

  private static void remember(double[] move, double[] gradientChange, List<Step> steps) {
    double curvature = dot(move, gradientChange);
    if (curvature > 0) {
      steps.add(new Step(move, gradientChange, curvature));
    }
    if (steps.size() > REMEMBERED_STEPS) {
      steps.remove(0);
    }
  }

  /** The gradient, divided by the curvature that the steps have shown. */
  private static double[] uphillMove(double[] gradient, List<Step> steps) {
    double[] move = gradient;
    double[] shares = new double[steps.size()];
    for (int i = steps.size() - 1; i >= 0; i--) {
      shares[i] = dot(steps.get(i).move, move) / steps.get(i).curvature;
      move = plus(move, -shares[i], steps.get(i).gradientChange);
    }
    double scale = 1 / Math.max(1, Math.sqrt(dot(gradient, gradient)));
    if (!steps.isEmpty()) {
      Step last = steps.get(steps.size() - 1);
      scale = last.curvature / dot(last.gradientChange, last.gradientChange);
    }
    move = plus(new double[move.length], scale, move);
    for (int i = 0; i < steps.size(); i++) {
      Step step = steps.get(i);
      move = plus(move, shares[i] - dot(step.gradientChange, move) / step.curvature, step.move);
    }
    return move;
  }

  private static double[] plus(double[] vector, double factor, double[] other) {
    double[] sum = new double[vector.length];
    for (int i = 0; i < sum.length; i++) {
      sum[i] = vector[i] + factor * other[i];
    }
    return sum;
  }

  private static double dot(double[] first, double[] second) {
    double sum = 0;
    for (int i = 0; i < first.length; i++) {
      sum += first[i] * second[i];
    }
    return sum;
  }
}
