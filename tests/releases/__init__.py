"""What each release wrote and offered, in a folder named after its commit. None is ever edited."""
