"""Inputs for the reports, and what a written page holds."""

import html
import re

import numpy as np

from dicrotic.hw_sim import Subject
from support.ectopy import ectopic_ecg

FS_HZ = 250


def write_columns(path, **columns):
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.5f", ",", header=",".join(columns), comments="")
    return path, "--fs", FS_HZ


def ectopic_log(folder, cycles=3):
    return write_columns(folder / "ectopic.csv", ecg=ectopic_ecg(FS_HZ, cycles)[0])


def bedside_log(folder):
    """Three minutes of ECG, PPG and arterial pressure."""
    subject, times_s = Subject(3), np.arange(180 * FS_HZ) / FS_HZ
    pulse = -subject.reflectance(times_s)[0]
    pulse = (pulse - pulse.min()) / np.ptp(pulse)
    columns = {"ecg": subject.ecg_mv(times_s), "pleth": pulse, "abp": 70 + 60 * pulse}
    return write_columns(folder / "bedside.csv", **columns)


def words(page):
    """Give the text that a reader sees, without the plots."""
    markup = re.sub(r"<(script|style)\b.*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def headline(page):
    return html.unescape(re.search(r"<h1>(.*?)</h1>", page)[1])


def plot_titles(page):
    return [html.unescape(title) for title in re.findall(r"<figcaption>\s*<h3>(.*?)</h3>", page)]
