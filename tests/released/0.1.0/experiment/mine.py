import random


def search(instance, *, seed, time_limit, iterations, turns):
    jobs = list(range(instance.jobs))
    first = (int(random.Random(seed).random() * len(jobs)) + turns) % len(jobs)
    return jobs[first:] + jobs[:first]
