"""What happens to a page on its way to a file. Each way also gives its homography."""

import cv2
import numpy as np

from detect.arrays import Array


def exported(pixels: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    return pixels, np.eye(3)


def scanned(pixels: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    height, width = pixels.shape[:2]
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), rng.uniform(-2.5, 2.5), 1)
    turned = cv2.warpAffine(pixels, turn, (width, height), borderValue=(255, 255, 255))
    return _worn(turned * np.float32(rng.uniform(0.88, 1)), rng), np.vstack([turn, [0, 0, 1]])


def photographed(pixels: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """On a patterned ground, turned, in perspective and partly in shadow."""
    height, width = pixels.shape[:2]
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    angle = rng.uniform(-0.35, 0.35)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    placed = (corners + rng.uniform(-0.04, 0.04, (4, 2)) * width) @ turn
    placed += 0.06 * width - placed.min(0)
    size = tuple((placed.max(0) + 0.06 * width).astype(int).tolist())
    homography = cv2.getPerspectiveTransform(corners, placed.astype(np.float32))
    grains = int(rng.choice([6, 60, 300]))
    ground = rng.uniform(30, 130, 3) + rng.normal(0, 18, (grains, grains, 1))
    scene = cv2.resize(ground.clip(0, 255).astype(np.uint8), size)
    cv2.warpPerspective(pixels, homography, size, scene, borderMode=cv2.BORDER_TRANSPARENT)
    edge = (np.linspace(0, 1, size[0]) - rng.uniform(0.3, 0.7)) * rng.choice([-25, 25])
    light = 0.92 - rng.uniform(0, 0.4) / (1 + np.exp(edge))
    return _worn(scene * light.astype(np.float32)[:, None], rng), homography


def _worn(pixels: Array, rng: np.random.Generator) -> Array:
    soft = cv2.GaussianBlur(pixels, (0, 0), rng.uniform(0.4, 0.8))
    soft += 3 * rng.standard_normal((*soft.shape[:2], 1), np.float32)
    quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(65, 92))]
    stored = cv2.imencode(".jpg", soft.clip(0, 255).astype(np.uint8), quality)[1]
    return np.asarray(cv2.imdecode(stored, cv2.IMREAD_COLOR))
