"""DDP, sACN, Art-Net and Open Pixel Control."""
